extends: pr_mpc.yaml
name: Output impedance of the continuous predictive law
description: For `lclsim impedance`. The PLL is all but frozen, which gives an ideal grid angle.
controller: {pll_bandwidth: 0.01 Hz}
impedance:
  points: 0
  frequencies: [10 Hz, 30 Hz, 55 Hz, 100 Hz, 200 Hz, 500 Hz, 1 kHz, 2 kHz, 2.5 kHz, 4 kHz]
published:
  - claim: The output impedance is never capacitive
    metric: impedance.least_phase_deg
    above: 0
    note: The resonant term makes it capacitive just above the grid frequency.
