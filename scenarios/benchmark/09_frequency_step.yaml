extends: plant.yaml
name: Frequency step
description: The frequency steps up by 2 %.
duration: 0.7 s
events:
  - {at: 0.2 s, set: {grid.frequency: 51 Hz}}
