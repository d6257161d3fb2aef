extends: basic.yaml
name: Recorded grid voltage
description: >-
  One cycle from a CSV file, played in a loop. This record is synthetic: a cosine with a flat top,
  from 3 % of the 5th and 1.5 % of the 7th harmonic. A COMTRADE file works alike.
grid:
  recording: {file: recorded_grid.csv, repeat: true}
expect:
  pcc_voltage_thd_percent: {value: 3.35, tolerance: 0.03}
