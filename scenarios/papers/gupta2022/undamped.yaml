extends: damped.yaml
name: 7.5 kW without active damping
description: >-
  The switching excites the resonance of C with L2 and the grid, which lies between the harmonics
  near 1.6 kHz. The THD moves by a tenth with a few watts of set point.
controller: {damping: "off"}
expect:
  thd_percent: {min: 6, max: 11}
published:
  - claim: THD without active damping
    metric: thd_percent
    value: 8.22
    fitted: the DC voltage, the delay, the reading of R2 and the power-loop gains
