extends: damped.yaml
name: 7.5 kW with the repaired power-based damping
description: >-
  The one reading of the paper's damping equations that damps: its two filters exchanged and its
  sign reversed.
controller: {damping: power}
expect:
  thd_percent: {max: 2.5}
published:
  - claim: THD with the paper's damping law, repaired
    metric: thd_percent
    value: 2.5
    note: As printed, the law is unstable.
  - claim: The damping law also works while the battery charges
    set: {reference.p: -5 kW}
    stable: true
    note: On import it acts as a negative resistance.
