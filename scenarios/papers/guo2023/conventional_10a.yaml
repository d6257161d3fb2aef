extends: model_free_10a.yaml
name: Conventional predictive control at 10 A
description: >-
  The paper's baseline. It does not say how this is damped, so it gets the same virtual
  resistance.
controller: {type: grid_current_fcs, virtual_resistance: 18 ohm, lag_compensation: false}
expect:
  thd_percent: {max: 0.75}
  tracking_error_a: {min: 0.18 A, max: 0.26 A}
  switching_frequency_hz: {min: 7.5 kHz, max: 8.9 kHz}
published:
  - claim: Conventional control works as printed
    set: {controller.virtual_resistance: 0 ohm}
    stable: true
    note: A cost on the grid current alone locks into the resonance.
  - claim: Conventional THD at 10 A
    metric: thd_percent
    value: 2.99
    note: With a virtual resistance, which the paper does not mention for it.
