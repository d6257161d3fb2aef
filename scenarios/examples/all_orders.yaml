extends: basic.yaml
name: All orders at once
description: Orders 2 to 50 are equally strong, so the current's spectrum shows the admittance.
grid:
  distortion: {preset: flat, thd: 3.5 %}
expect:
  pcc_voltage_thd50_percent: {value: 3.5, tolerance: 0.01}
