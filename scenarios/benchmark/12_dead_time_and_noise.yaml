extends: plant.yaml
name: Dead time and noise
description: 2 us of dead time, and noise of 0.5 % of the rated peak on every AC sensor.
converter: {dead_time: 2 us}
sensors:
  seed: 1
  i_grid: {noise: 0.1 A}
  i_conv: {noise: 0.1 A}
  v_cap: {noise: 1.6 V}
  v_pcc: {noise: 1.6 V}
