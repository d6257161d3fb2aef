extends: basic.yaml
name: Own plant with a second filter stage
description: A Modelica model adds a capacitor and an inductor that the controller does not know.
plant:
  model: GridConverter.Examples.OwnPlants.SecondFilterStage
  parameters: {C2.C: 2e-6, C2.R: 5, L3.L: 0.5e-3}
