extends: ../examples/basic.yaml
name: Plant from the Modelica Standard Library
description: >-
  The basic converter, built from Polyphase parts. Its values stand once, in the scenario.
  MslLoop.mo has the same circuit with its controller, for a Modelica tool.
plant:
  model: MslPlant
  files: MslPlant.mo
  parameter_names:
    converter.dc_voltage: Vdc
    filter.L1: Lconv
    filter.R1: Rconv
    filter.C: Cfilter
    filter.Rc: Rdamping
    filter.L2: Lgrid
    filter.R2: Rgrid
    grid.voltage: Vgrid
    grid.frequency: f
expect:
  # As with the built-in plant.
  thd_percent: {value: 0.0793, tolerance: 0.002}
