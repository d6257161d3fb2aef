name: 7.5 kW with active damping
description: >-
  The paper's second set point, damped by a virtual resistor in place of its own law, which does
  not work. The grid and DC voltages, the delay and all gains are not published.
duration: 0.3 s
converter: {dc_voltage: 800 V, rated_power: 10 kVA}
filter: {L1: 3 mH, R1: 0.5 ohm, C: 10 uF, L2: 0.01 mH, R2: 0.1 ohm}
grid: {voltage: 400 V, frequency: 50 Hz, inductance: 1 mH, resistance: 0.1 ohm}
controller:
  type: weak_grid_fcs
  sample_time: 10 us
  damping_resistance: 50 ohm
  current_limit: 30 A
reference: {p: 7.5 kW, q: -1 kvar}
expect:
  stable: true
  thd_percent: {max: 3.2}
  switching_frequency_hz: {min: 9 kHz, max: 10.5 kHz}
  p_w: {value: 7.5 kW, tolerance: 1 %}
  q_var: {value: -1 kvar, tolerance: 75 var}
published:
  - claim: THD with active damping
    metric: thd_percent
    value: 2.5
    fitted: the virtual resistor, the DC voltage and the delay
    note: It does not confirm the paper's damping law, which the resistor replaces.
  - claim: Average switching frequency
    metric: switching_frequency_hz
    value: 10 kHz
    fitted: the DC voltage and the uncompensated delay
  - claim: Active damping lowers the THD
    metric: thd_percent
    below: {scenario: undamped.yaml}
