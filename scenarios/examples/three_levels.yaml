extends: basic.yaml
name: Three levels
description: >-
  An NPC bridge on a split DC link, which a 12 A source feeds. The halves start 40 V apart, and the
  modulator balances them. Each device switches at half the carrier frequency.
duration: 0.8 s
converter:
  levels: 3
  dead_time: 1 us
  dc_link: {capacitance: 0.5 mF, source_current: 12 A}
  neutral_point: {start_difference: 40 V}
reference: {p: null, v_dc: 700 V}
expect:
  p_w: {value: 8.3 kW, tolerance: 1 %}
  switching_frequency_hz: {value: 5025 Hz, tolerance: 1 %}
  neutral_point_offset_v: {value: 0 V, tolerance: 0.5 V}
  neutral_point_ripple_v: {min: 3 V, max: 6 V}
