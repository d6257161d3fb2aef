# Copy this file, change what you need, and pass its path to `lclsim comply --code`.
title: Grid-forming tests after MISO
description: >-
  The functional tests that one converter can take, from MISO's BPM-015 r32, appendix H, which has
  since been superseded and which borrows from NERC and AEMO. In the original, the loss of the last
  machine leaves a twin of half the size too; here the converter alone takes two thirds of the load.
frequency: 60 Hz

sources:
  miso: {confidence: A, text: "A copy of MISO BPM-015 r32, appendix H"}
  bench: {confidence: own, text: "lclsim's figure for what MISO asks in words"}

setup: {short_circuit_ratio: 10, x_over_r: 6, power: 50 %, peak_current: 250 %}

tests:
  island_charging: &island
    type: island
    title: Last machine lost while charging
    source: miso
    sources: {frequency: bench}
    power: -50 %
    load: 33.3 %
    power_factor: 0.95
    duration: 4 s
    voltage: [80 %, 110 %]
    longest_outside: 0.1 s
    frequency: 6 %
  island_idle: {<<: *island, title: Last machine lost while idle, power: 0 %, load: 66.7 %}
  island_balanced: {<<: *island, title: Last machine lost in balance, power: 50 %, load: 50 %}

  rocof:
    type: frequency
    title: RoCoF
    source: miso
    sources: {opposing_power: bench, settled_within: bench}
    rate: 4 Hz/s
    holds:
      - {frequency: 61 Hz, time: 5 s}
      - {frequency: 60 Hz, time: 5 s}
      - {frequency: 59 Hz, time: 5 s}
      - {frequency: 60 Hz, time: 5 s}
    opposing_power: 5 %
    settled_within: 2 %

  phase_jump_back: &jump
    type: phase_jump
    title: Phase jump of -10 deg
    source: miso
    sources: {recovery: bench}
    short_circuit_ratio: 3
    angle: -10 deg
    opposition: {power: 20 %, time: 15 ms}
    recovery: {share: 90 %, time: 2 s, two_sided: true}
  phase_jump_ahead: {<<: *jump, title: Phase jump of +10 deg, angle: 10 deg}
  large_jump_back: {<<: *jump, title: Phase jump of -25 deg, angle: -25 deg, opposition: null}
  large_jump_ahead: {<<: *jump, title: Phase jump of +25 deg, angle: 25 deg, opposition: null}

  grid_strength:
    type: grid_strength
    title: Steps of the grid's strength
    source: miso
    sources: {recovery: bench}
    power: 100 %
    short_circuit_ratio: 20
    ratios: [10, 3, 2, 1.5, 1.25]
    phases: bc
    ground: true
    residual: 50 %
    cycles: 6
    recovery: {share: 90 %, time: 2 s, two_sided: true}

not_run:
  Sharing with a twin: it needs a second converter
  Droop settings: the tests see that the power settles against the frequency, not on which droop
