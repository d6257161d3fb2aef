extends: basic.yaml
name: Own plant with a saturating inductor
description: >-
  L1 has lost half of its inductance at the peak of the current, which distorts it. The `filter`
  section is only what the controller believes.
plant:
  model: GridConverter.Examples.OwnPlants.SaturatingFilter
  parameters: {L1.L: 3.5e-3, L1.kneeCurrent: 11, capacitor.C: 10e-6, capacitor.R: 1, L2.L: 2.3e-3}
