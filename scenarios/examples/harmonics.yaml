extends: basic.yaml
name: Harmonics and an interharmonic
description: Orders, phases and sequences of your choice, in all phases or in one.
grid:
  harmonics:
    - {order: 5, magnitude: 3 %, phase: 180 deg}
    - {order: 7, magnitude: 2 %, sequence: negative}
    - {order: 11, magnitude: 1.5 %, phases: a}
    - {order: 3.5, magnitude: 1 %, sequence: positive}
expect:
  # 4.03 % in phase a and 3.74 % in the other two.
  pcc_voltage_thd_percent: {value: 3.84, tolerance: 0.01}
