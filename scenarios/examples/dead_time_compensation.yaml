extends: dead_time.yaml
name: Dead-time compensation
description: The modulator adds what the dead time takes, and most of the distortion goes.
converter: {dead_time_compensation: true}
expect:
  harmonic_5_percent: {min: 0, max: 0.3}
