extends: basic.yaml
name: Frequency step and ramp
description: The frequency steps to 50.5 Hz, and then falls to 49.5 Hz at 4 Hz/s.
duration: 0.9 s
events:
  - {at: 0.1 s, set: {grid.frequency: 50.5 Hz}}
  - {at: 0.35 s, ramp: 0.25 s, set: {grid.frequency: 49.5 Hz}}
analysis:
  windows:
    stepped: {start: 0.15 s, end: 0.35 s}
expect:
  stepped.frequency_hz: {value: 50.5 Hz, tolerance: 0.01 Hz}
  frequency_hz: {value: 49.5 Hz, tolerance: 0.01 Hz}
