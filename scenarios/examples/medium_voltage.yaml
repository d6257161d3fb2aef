name: 9 MVA at 3.3 kV under direct MPC
description: A three-level converter whose devices switch at 400 Hz, with a horizon of ten samples.
duration: 0.5 s
converter:
  levels: 3
  dc_voltage: 5400 V
  rated_power: 9 MVA
  dc_link: {capacitance: 7 mF, source_power: 8 MW}
filter: {L1: 0.45 mH, R1: 3 mohm, C: 400 uF, Rc: 4 mohm, L2: 0.6 mH, R2: 10 mohm}
grid: {voltage: 3.3 kV, frequency: 50 Hz, short_circuit_ratio: 20, x_over_r: 10}
start: steady
controller: {type: direct_mpc, sample_time: 100 us, horizon: 10, switching_frequency: 400 Hz}
reference: {v_dc: 5400 V}
expect:
  stable: true
  on_target: true
  switching_frequency_hz: {value: 400 Hz, tolerance: 5 %}
  thd_percent: {max: 3}
