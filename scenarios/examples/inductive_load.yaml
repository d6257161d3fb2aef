extends: basic.yaml
name: Inductive load
description: >-
  The converter supplies both the 4 kW and the 3 kvar of a local load, so that no current flows in
  the weak grid and the PCC stays at the source's voltage.
grid: {inductance: 5 mH, resistance: 0.5 ohm}
load: {power: 4 kW, power_factor: 0.8}
reference: {p: 4 kW, q: 3 kvar}
expect:
  p_w: {value: 4 kW, tolerance: 1 %}
  pcc_voltage_v: {value: 326.6 V, tolerance: 0.1 %}
