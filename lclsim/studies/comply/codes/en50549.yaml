# Copy this file, change what you need, and pass its path to `lclsim comply --code`.
title: EN 50549-2
description: >-
  Generating plants on European medium-voltage grids, with the standard's default settings. The
  standard itself was not opened, and most limits are recalled: check them against your copy. The
  grid operator chooses k, which is 2 here.
frequency: 50 Hz

sources:
  recalled: {confidence: C, text: "EN 50549-2, recalled"}
  entsoe: {confidence: B, text: "ENTSO-E's guidance on RoCoF, second-hand"}
  mtb: {confidence: A, text: "Energinet's model test bench, as a stand-in"}
  iec: {confidence: C, text: "IEC 61000-3-12 at its lowest short-circuit ratio, recalled, as a stand-in"}
  bench: {confidence: own, text: "lclsim's measure of staying in operation"}

setup: {short_circuit_ratio: 50, x_over_r: 10, power: 100 %, peak_current: 250 %}

tests:
  undervoltage: &undervoltage
    type: voltage
    title: Undervoltage, three phases
    source: recalled
    curve:
      - {at: 0 s, voltage: 20 %}
      - {at: 0.15 s, voltage: 20 %}
      - {at: 1.5 s, voltage: 85 %}
    recovery: &recovery {share: 90 %, time: 1 s}
  undervoltage_two_phases: {<<: *undervoltage, title: "Undervoltage, two phases", sag: C}
  deepest_sag:
    <<: *undervoltage
    title: Deepest sag, cleared at once
    curve: [{at: 0 s, voltage: 20 %}, {at: 0.15 s, voltage: 20 %}]
  overvoltage:
    type: voltage
    title: Overvoltage
    source: recalled
    curve:
      - {at: 0 s, voltage: 125 %}
      - {at: 0.1 s, voltage: 125 %}
      - {at: 0.1 s, voltage: 120 %}
      - {at: 5 s, voltage: 120 %}
      - {at: 5 s, voltage: 115 %}
      - {at: 60 s, voltage: 115 %}
    recovery: *recovery
  continuous_voltage:
    type: voltage
    title: Continuous voltage range
    source: recalled
    sources: {least_current: bench}
    shortened: the code asks for these voltages without end
    curve:
      - {at: 0 s, voltage: 90 %}
      - {at: 5 s, voltage: 90 %}
      - {at: 5 s, voltage: 100 %}
      - {at: 6 s, voltage: 100 %}
      - {at: 6 s, voltage: 110 %}
      - {at: 11 s, voltage: 110 %}
    least_current: 80 %
    recovery: *recovery

  reactive_current: &reactive
    type: reactive_current
    title: Reactive current, sag to 70 %
    source: recalled
    voltage: 70 %
    duration: 0.5 s
    k: 2
    most_current: 100 %
    band: [10 %, 20 %]
    rise_time: 30 ms
    settling_time: 60 ms
    window: included
    recovery: *recovery
  reactive_current_deep:
    {<<: *reactive, title: "Reactive current, sag to 30 %", voltage: 30 %, duration: 0.3 s}
  reactive_current_two_phases:
    {<<: *reactive, title: "Reactive current, two phases", sag: C, voltage: 50 %}
  reactive_current_swell: {<<: *reactive, title: "Reactive current, swell", voltage: 115 %}

  underfrequency: &frequency
    type: frequency
    title: Underfrequency
    source: recalled
    sources: {least_power: bench}
    shortened: the code asks for 30 minutes
    rate: 1 Hz/s
    holds: [{frequency: 47.5 Hz, time: 60 s}]
    least_power: 80 %
    droop: 5 %
  overfrequency: {<<: *frequency, title: Overfrequency, holds: [{frequency: 51.5 Hz, time: 60 s}]}
  rocof:
    type: frequency
    title: RoCoF
    source: entsoe
    sources: {least_power: bench}
    rate: 2 Hz/s
    holds:
      - {frequency: 49 Hz, time: 1 s}
      - {frequency: 50 Hz, time: 1 s}
      - {frequency: 51 Hz, time: 1 s}
      - {frequency: 50 Hz, time: 3 s}
    least_power: 80 %
    droop: 5 %

  phase_jump_ahead: &jump
    type: phase_jump
    title: Phase jump ahead
    source: mtb
    sources: {recovery: bench}
    angle: 20 deg
    recovery: *recovery
  phase_jump_back: {<<: *jump, title: Phase jump back, angle: -20 deg}

  # The operator sets a plant's limits from the grid at its connection. Put yours here.
  harmonics:
    type: harmonics
    title: Harmonics
    source: iec
    orders:
      - {first: 2, limit: 8 %}
      - {first: 4, limit: 4 %}
      - {first: 5, limit: 10.7 %}
      - {first: 6, limit: 2.67 %}
      - {first: 7, limit: 7.2 %}
      - {first: 8, limit: 2 %}
      - {first: 10, limit: 1.6 %}
      - {first: 11, limit: 3.1 %}
      - {first: 12, limit: 1.33 %}
      - {first: 13, limit: 2 %}
    total: 13 %

not_run:
  Power response to frequency: its settings are the operator's; the frequency tests only allow for it
  Reactive capability and control: the operator chooses the mode and its settings
  Interface protection: the bench tests riding through, and not the relays that must disconnect
  Connection and reconnection: synchronisation and the ramp after a delay are not simulated
  Flicker, DC injection: no limits were verified
  Remote control: it concerns the plant's communication
