extends: basic.yaml
name: LC filter
description: The grid's inductance takes the place of L2.
filter: {L2: 0, R2: 0}
controller: {sample_time: 50 us}
grid: {inductance: 2.3 mH, resistance: 0.1 ohm}
