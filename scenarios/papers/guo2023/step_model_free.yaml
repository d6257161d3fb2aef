extends: model_free_10a.yaml
name: Model-free control, step from 6 A to 10 A
reference: {i_d: 6 A}
events:
  - {at: 0.1 s, set: {reference.i_d: 10 A}}
expect:
  event1.response_time_s: {max: 0.8 ms}
  event1.peak_current_a: {max: 12.5 A}
published:
  - claim: Model-free control follows the step quickly
    metric: event1.response_time_s
    below: 2 ms
    note: The bound is a tenth of a cycle.
