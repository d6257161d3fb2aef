extends: ../examples/basic.yaml
name: Diode rectifier from the Modelica Standard Library
description: >-
  A six-pulse rectifier at the PCC distorts a weak grid. Its ideal diodes need OpenModelica.
plant: {model: MslRectifier, files: MslRectifier.mo}
grid: {inductance: 1 mH}
expect:
  thd_percent: {value: 2.08, tolerance: 0.02}
