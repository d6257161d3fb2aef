extends: 10_small_filter.yaml
name: Filter +30 %
description: L1, C and L2 are 30 % above what the controller believes.
filter: {L1: 4.55 mH, C: 13 uF, L2: 2.99 mH}
