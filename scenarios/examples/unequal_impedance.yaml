extends: basic.yaml
name: Unequal grid impedance
description: One phase has three times the inductance, so balanced currents unbalance the PCC.
grid:
  inductance: [6 mH, 2 mH, 2 mH]
  resistance: 0.1 ohm
expect:
  # A third of the 1.26 ohm in excess, times 16.3 A, over 328 V.
  pcc_negative_sequence_percent: {value: 2.1, tolerance: 0.2}
