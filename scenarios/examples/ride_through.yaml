extends: basic.yaml
name: Fault ride-through
description: >-
  In a phase-to-phase fault the converter supports both sequences with k = 2. At the limit of the
  worst phase the active current gives way, and it returns at twice the rating per second.
duration: 0.9 s
controller:
  current_limit: 22.45 A  # 1.1 times the rated current
  ride_through: {k: 2, recovery_rate: 2}
events:
  - {at: 0.2 s, set: {grid.sag: {type: C, residual: 50 %}}}
  - {at: 0.4 s, set: {grid.sag.residual: 100 %}}
expect:
  rode_through: true
  # Each sequence changes by 25 %, which asks for half the rated current.
  fault_reactive_current_a: {value: 10.21 A, tolerance: 2 %}
  fault_negative_reactive_current_a: {value: 10.21 A, tolerance: 2 %}
  fault_active_current_a: {value: 7.59 A, tolerance: 2 %}
  fault_rise_time_s: {max: 30 ms}
