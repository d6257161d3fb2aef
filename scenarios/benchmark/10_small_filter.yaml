extends: plant.yaml
name: Filter -30 %
description: L1, C and L2 are 30 % below what the controller believes.
filter: {L1: 2.45 mH, C: 7 uF, L2: 1.61 mH}
controller:
  model: {L1: 3.5 mH, C: 10 uF, L2: 2.3 mH}
