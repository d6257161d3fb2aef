extends: pr.yaml
name: PR with active damping, 5 kHz carrier
description: The paper's carrier. With four samples to a period, its ripple enters the loop.
converter: {carrier_frequency: 5 kHz}
expect:
  thd_percent: {min: 0.5, max: 1.1}
