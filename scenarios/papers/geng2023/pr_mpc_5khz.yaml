extends: pr_mpc.yaml
name: PR around the continuous predictive law, 5 kHz carrier
description: >-
  The paper's carrier. With four samples to a period, its ripple enters the loop, and the capacitor
  voltage oscillates near half the carrier's frequency. It comes and goes, so a short run can miss it.
duration: 1 s
converter: {carrier_frequency: 5 kHz}
expect:
  stable: false
  thd_percent: {min: 2.8, max: 4.8}
published:
  - claim: Much lower THD than damped PR (5 kHz carrier)
    metric: thd_percent
    below: {scenario: pr_5khz.yaml}
