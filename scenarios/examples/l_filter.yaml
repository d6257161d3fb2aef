extends: basic.yaml
name: L filter
description: The same inductance without a capacitor lets the switching ripple through.
filter: {L1: 5.8 mH, R1: 0.2 ohm, C: 0, Rc: 0, L2: 0, R2: 0}
expect:
  # The LCL filter of basic.yaml gives less than 0.1 %.
  thd_percent: {min: 1.5, max: 3}
