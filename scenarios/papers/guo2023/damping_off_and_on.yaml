extends: model_free_10a.yaml
name: Virtual resistance switched off and on
duration: 0.5 s
events:
  - {at: 0.1 s, set: {controller.virtual_resistance: 0 ohm}}
  - {at: 0.2 s, set: {controller.virtual_resistance: 18 ohm}}
analysis:
  windows: {undamped: {start: 0.12 s, end: 0.2 s}}
  response: {recovery_band: 2 A}
expect:
  undamped.stable: false
  undamped.peak_current_a: {min: 30 A, max: 50 A}
  event2.recovery_time_s: {max: 6 ms}
published:
  - {claim: Resonates once the virtual resistance is removed, metric: undamped.thd_percent, above: 20}
  - claim: Recovers once it returns
    metric: event2.recovery_time_s
    below: 20 ms
    note: Measured to the last error above 2 A; the bound is one cycle.
