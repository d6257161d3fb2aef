# Copy this file, change what you need, and pass its path to `lclsim comply --code`.
title: IEEE 1547-2018, category III
description: >-
  Distributed energy resources in North America. The standard itself was not opened. It asks for no
  reactive current in a fault, so there is no such test.
frequency: 60 Hz

sources:
  opender: {confidence: A, text: EPRI's OpenDER 2.2}
  ul1741: {confidence: A, text: pyUL1741SB}
  quoted: {confidence: A, text: IEEE 1547 as quoted by Microchip}
  prc029: {confidence: C, text: "IEEE 1547, recalled; NERC PRC-029 was read to have these figures"}
  tables: {confidence: B, text: "Tables 26 and 27 in two code bases; the even orders from 8 up and
    the interharmonics in one"}
  recalled: {confidence: C, text: "IEEE 1547, recalled"}

setup: {short_circuit_ratio: 50, x_over_r: 10, power: 100 %, peak_current: 250 %}

tests:
  undervoltage:
    type: voltage
    title: Undervoltage, three phases
    source: opender
    sources: {recovery: recalled, least_current: ul1741}
    curve:
      - {at: 0 s, voltage: 0 %}
      - {at: 1 s, voltage: 0 %}
      - {at: 1 s, voltage: 50 %}
      - {at: 10 s, voltage: 50 %}
      - {at: 10 s, voltage: 70 %}
      - {at: 20 s, voltage: 70 %}
    least_current: 80 %
    may_cease_below: 50 %
    recovery: {share: 80 %, time: 0.4 s}
  undervoltage_two_phases:
    type: voltage
    title: Undervoltage, two phases
    source: opender
    sources: {recovery: recalled, least_current: ul1741}
    sag: C
    curve:
      - {at: 0 s, voltage: 0 %}
      - {at: 1 s, voltage: 0 %}
      - {at: 1 s, voltage: 50 %}
      - {at: 10 s, voltage: 50 %}
      - {at: 10 s, voltage: 70 %}
      - {at: 20 s, voltage: 70 %}
    least_current: 80 %
    may_cease_below: 50 %
    recovery: {share: 80 %, time: 0.4 s}
  undervoltage_one_phase:
    type: voltage
    title: Undervoltage, one phase
    source: opender
    sources: {recovery: recalled, least_current: ul1741}
    sag: B
    curve:
      - {at: 0 s, voltage: 0 %}
      - {at: 1 s, voltage: 0 %}
      - {at: 1 s, voltage: 50 %}
      - {at: 10 s, voltage: 50 %}
      - {at: 10 s, voltage: 70 %}
      - {at: 20 s, voltage: 70 %}
    least_current: 80 %
    may_cease_below: 50 %
    recovery: {share: 80 %, time: 0.4 s}
  deepest_sag:
    type: voltage
    title: Deepest sag, cleared at once
    source: opender
    sources: {recovery: recalled}
    curve:
      - {at: 0 s, voltage: 0 %}
      - {at: 1 s, voltage: 0 %}
    recovery: {share: 80 %, time: 0.4 s}
  overvoltage:
    type: voltage
    title: Overvoltage
    source: opender
    sources: {recovery: recalled}
    curve:
      - {at: 0 s, voltage: 120 %}
      - {at: 12 s, voltage: 120 %}
    recovery: {share: 80 %, time: 0.4 s}
  continuous_voltage:
    type: voltage
    title: Continuous voltage range
    source: opender
    sources: {recovery: recalled, least_current: recalled}
    shortened: the code asks for these voltages without end
    curve:
      - {at: 0 s, voltage: 88 %}
      - {at: 5 s, voltage: 88 %}
      - {at: 5 s, voltage: 100 %}
      - {at: 6 s, voltage: 100 %}
      - {at: 6 s, voltage: 110 %}
      - {at: 11 s, voltage: 110 %}
    least_current: 80 %
    recovery: {share: 80 %, time: 0.4 s}
  underfrequency:
    type: frequency
    title: Underfrequency
    source: prc029
    sources: {least_power: recalled}
    rate: 1 Hz/s
    holds:
      - {frequency: 57 Hz, time: 299 s}
    least_power: 80 %
    droop: 5 %
  overfrequency:
    type: frequency
    title: Overfrequency
    source: prc029
    sources: {least_power: recalled}
    rate: 1 Hz/s
    holds:
      - {frequency: 61.8 Hz, time: 299 s}
    least_power: 80 %
    droop: 5 %
  continuous_frequency:
    type: frequency
    title: Continuous frequency range
    source: prc029
    sources: {least_power: recalled}
    shortened: the code asks for these frequencies without end
    rate: 1 Hz/s
    holds:
      - {frequency: 58.8 Hz, time: 10 s}
      - {frequency: 61.2 Hz, time: 10 s}
    least_power: 80 %
    droop: 5 %
  rocof:
    type: frequency
    title: RoCoF
    source: ul1741
    sources: {least_power: recalled}
    rate: 3 Hz/s
    holds:
      - {frequency: 57 Hz, time: 1 s}
      - {frequency: 61.8 Hz, time: 1 s}
      - {frequency: 60 Hz, time: 3 s}
    least_power: 80 %
    droop: 5 %
  phase_jump_ahead:
    type: phase_jump
    title: Phase jump ahead
    source: quoted
    sources: {recovery: recalled}
    angle: 20 deg
    recovery: {share: 80 %, time: 0.5 s}
  phase_jump_back:
    type: phase_jump
    title: Phase jump back
    source: quoted
    sources: {recovery: recalled}
    angle: -20 deg
    recovery: {share: 80 %, time: 0.5 s}
  phase_jump_one_phase:
    type: phase_jump
    title: Phase jump in one phase
    source: quoted
    sources: {recovery: recalled}
    angle: 60 deg
    phases: a
    duration: 0.5 s
    recovery: {share: 80 %, time: 0.5 s}
  harmonics: &harmonics
    type: harmonics
    title: Harmonics at full power
    source: tables
    orders:
      - {first: 2, last: 10, limit: 4 %}
      - {first: 11, last: 16, limit: 2 %}
      - {first: 17, last: 22, limit: 1.5 %}
      - {first: 23, last: 34, limit: 0.6 %}
      - {first: 35, last: 49, limit: 0.3 %}
      - {first: 2, limit: 1 %}
      - {first: 4, limit: 2 %}
      - {first: 6, limit: 3 %}
    interharmonics: true
    total: 5 %
  harmonics_part_load: {<<: *harmonics, title: Harmonics at a third of the power, power: 33 %}

not_run:
  Momentary cessation: the code asks the converter to cease in a deep sag, which the tests only allow
  Trip times: the bench tests riding through, and not the relays that must disconnect
  Unintentional islanding: it needs a tuned RLC load and a detection method
  Consecutive disturbances: no source for their number and spacing was read
  Volt-var, volt-watt, power factor: the utility chooses these modes and their settings
  Frequency-droop response: its settings are the utility's; the frequency tests only allow for it
  Entering service: synchronisation and the ramp after a delay of minutes are not simulated
  DC injection, flicker, overvoltage: no limits were verified
  Interoperability, EMI, surges: they concern the hardware
