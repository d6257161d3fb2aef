extends: basic.yaml
name: Own plant with a capacitor bank
description: >-
  A Modelica model adds 100 uF at the PCC, which resonate with the grid near the 7th harmonic.
  For a model in a file of your own, add `files: MyPlant.mo`.
plant:
  model: GridConverter.Examples.OwnPlants.CapacitorBank
  parameters: {bank.C: 100e-6}
grid:
  inductance: 2 mH
  resistance: 0.2 ohm
  harmonics:
    - {order: 7, magnitude: 1 %}
expect:
  # The resonance magnifies the source's 1 %.
  pcc_voltage_thd_percent: {min: 2}
