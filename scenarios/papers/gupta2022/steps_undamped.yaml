extends: steps.yaml
name: Synchronisation and two power steps, without active damping
controller: {damping: "off"}
expect:
  thd_percent: {min: 6, max: 11}
  first.thd_percent: {min: 7, max: 14}
  event1.settling_time_s: null
  event2.settling_time_s: null
  event1.overshoot_percent: null
  event2.overshoot_percent: null
published:
  - {claim: Follows the set points without damping too, metric: p_w, value: 7.5 kW}
