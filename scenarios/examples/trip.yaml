extends: basic.yaml
name: Overcurrent trip
description: >-
  The grid's phase jumps by 90 degrees at full power. The current passes the limit before the
  controller can catch it, and the protection blocks the bridge.
duration: 0.4 s
converter:
  protection: {overcurrent: 28 A}
events:
  - {at: 0.1 s, set: {grid.phase: 90 deg}}
expect:
  p_w: {value: 0 W, tolerance: 5 W}
  stable: null
  tripped: true
  trip_time_s: {min: 0.1 s, max: 0.102 s}
