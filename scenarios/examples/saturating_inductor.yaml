extends: basic.yaml
name: Own plant with a saturating inductor
description: >-
  L1 falls from 5 mH to 3 mH at the peak of the current, which distorts it. The `filter` section
  is only what the controller believes.
plant:
  model: GridConverter.Examples.OwnPlants.SaturatingFilter
  parameters:
    L1.L: 5e-3
    L1.saturatedL: 2.5e-3
    L1.kneeCurrent: 8
    capacitor.C: 10e-6
    capacitor.R: 1
    L2.L: 2.3e-3
expect:
  # Ten times what the linear inductor gives.
  harmonic_5_percent: {min: 0.11}
