extends: limit_4000uh.yaml
name: Just outside the stability limit, 4.5 mH
description: A mode near 400 Hz grows until the voltage limit holds it.
grid: {inductance: 4.5 mH}
expect:
  stable: false
  thd_percent: {min: 3}
  p_w: null
