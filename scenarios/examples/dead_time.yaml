extends: basic.yaml
name: Dead time
description: 2 us of dead time at 10 kHz cost 14 V against the current, which distorts it.
converter: {dead_time: 2 us}
expect:
  # A square wave of 14 V has a 5th harmonic of 3.6 V; without dead time this is 0.01 %.
  harmonic_5_percent: {min: 1, max: 2.5}
