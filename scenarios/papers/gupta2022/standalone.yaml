extends: damped.yaml
name: Standalone, with a load step of 5 kW
description: >-
  The controller forms the voltage behind the open breaker. The paper shows no such run, and its
  law for it cannot be recovered, so this uses the synchronising law.
duration: 0.4 s
start: discharged
breaker: {closed: false}
load: {resistance: 32 ohm, connected: false}
controller: {mode: standalone}
reference: {p: 0 W, q: 0 var}
events:
  - {at: 0.1 s, set: {load.connected: true}}
expect:
  capacitor_voltage_v: {value: 326.6 V, tolerance: 0.5 %}
  capacitor_voltage_thd_percent: {max: 1.3}
  current_amplitude_a: {value: 10.17 A, tolerance: 1 %}
  event1.min_capacitor_voltage_v: {min: 230 V}
  thd_percent: {max: 1.3}
  switching_frequency_hz: null
  p_w: null
  q_var: null
published:
  - claim: The same predictive core also runs standalone
    metric: capacitor_voltage_thd_percent
    below: 5
    note: The outer law is ours, since the printed one does not yield a power.
