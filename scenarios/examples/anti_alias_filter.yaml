extends: basic.yaml
name: Anti-alias filters
description: >-
  Both current sensors have a 5 kHz filter. It delays the measured current by 0.57 degrees, so the
  true one leads the voltage by as much.
sensors:
  i_grid: {bandwidth: 5 kHz}
  i_conv: {bandwidth: 5 kHz}
expect:
  # 8 kW x 50 Hz / 5 kHz
  q_var: {value: -80 var, tolerance: 8 var}
