extends: basic.yaml
name: EN 50160 distortion
description: Orders 2 to 25 in the proportions of their limits, scaled to the limit of 8 % THD.
grid: {distortion: en50160}
expect:
  pcc_voltage_thd_percent: {value: 8, tolerance: 0.01}
