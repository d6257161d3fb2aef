extends: basic.yaml
name: Sensor errors
description: The controller reads the grid current with gain error, offset, noise and quantisation.
sensors:
  seed: 1
  i_grid: {gain: 1.05, offset: [0.3 A, 0, 0], noise: 0.05 A, resolution: 25 mA}
  v_pcc: {noise: 1 V}
expect:
  # A sensor that reads 5 % high gives 8 kW / 1.05.
  p_w: {value: 7.62 kW, tolerance: 1 %}
