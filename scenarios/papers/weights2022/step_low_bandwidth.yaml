extends: step_placed.yaml
name: Step from half to rated power at a twentieth of the sample rate
controller: {bandwidth: 500 Hz, observer_bandwidth: 4000 Hz}
reference: {p: -2490 W}
events:
  - {at: 0.05 s, set: {reference.p: -4980 W}}
expect:
  p_w: {value: -4980 W, tolerance: 3 %}
  event1.settling_time_s: {max: 3 ms}
published:
  - {claim: No overshoot at a low bandwidth, metric: event1.overshoot_percent, below: 2 %}
  - claim: The bandwidth hardly changes the speed of a step in imported power
    metric: event1.response_time_s
    near: {set: {controller.bandwidth: 2000 Hz}}
  - claim: The bandwidth hardly changes the speed of a step in exported power
    set: {reference.p: 2490 W, events: [{at: 0.05 s, set: {reference.p: 4980 W}}]}
    metric: event1.response_time_s
    near: {set: {controller.bandwidth: 2000 Hz}}
    note: The paper leaves the direction open. This way the voltage limit slows the faster tuning.
