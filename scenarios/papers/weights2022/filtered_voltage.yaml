extends: placed_weights.yaml
name: Filtered voltage behind 10 mH
description: Not in the paper. Filtering the voltage behind the references removes the 4.2 mH limit.
duration: 0.5 s
grid: {inductance: 10 mH}
controller: {voltage_filter: 50 Hz}
