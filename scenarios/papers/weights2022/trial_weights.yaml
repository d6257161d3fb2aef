extends: placed_weights.yaml
name: Weights from trial and error, at rated power
controller: {converter_current_weight: 0.09, capacitor_voltage_weight: 0.002}
published:
  - {claim: Bandwidth of the trial weights in Hz, metric: design.bandwidth, value: 1485, tolerance: 1}
  - {claim: Damping ratio of the trial weights, metric: design.damping, value: 0.6, tolerance: 0.01}
  - claim: THD with the trial weights
    metric: thd_percent
    value: 1.5
    note: The ideal plant lacks the unstated imperfections of the paper's rig.
  - claim: The trial weights are stable behind 3.2 mH
    set: {grid.inductance: 3.2 mH}
    stable: true
    note: The paper's root locus leaves out the observer and the PCC voltage.
