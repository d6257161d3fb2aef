extends: pr_fcs.yaml
name: Current limit of the finite-set law
description: 150 A is asked for and 130 A allowed. The limit holds, at the price of distortion.
controller: {converter_current_limit: 130 A}
reference: {i_d: 150 A}
expect:
  peak_converter_current_a: {min: 125 A, max: 135 A}
  stable: null
  thd_percent: null
  switching_frequency_hz: null
  i_d_a: null
published:
  - claim: The converter current stays at its limit
    metric: peak_converter_current_a
    below: 136.5
    note: The bound is 5 % above the limit.
