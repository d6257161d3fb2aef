extends: basic.yaml
name: Averaged bridge
description: Duty ratios act directly, so there is no switching ripple.
converter: {bridge: averaged}
expect:
  converter_current_thd_percent: {max: 0.5}
