# Run this file with `lclsim run FILE`; add `--out results` for waveforms and a report.
# A plain number is in SI units, and text may carry a unit: 3.4e-3 and 3.4 mH are the same.
format: 1
name: My first study
duration: 0.4 s
start: steady              # at the operating point; `synchronised` begins with no current

converter:
  dc_voltage: 650 V
  rated_power: 10 kVA      # the base of current limits, grid codes and the short-circuit ratio
  dead_time: 0 us

filter:                    # leave out L2 for an LC filter, and C too for an L filter
  L1: 3.4 mH               # converter side
  R1: 0.05 ohm
  C: 20 uF
  L2: 1.8 mH               # grid side
  R2: 0.05 ohm

grid:
  voltage: 400 V           # line-to-line RMS
  frequency: 50 Hz
  inductance: 0 mH         # or short_circuit_ratio: 5
  phase_scale: [1, 1, 1]   # [0.8, 1, 1] lowers phase a
  harmonics:
    - {order: 5, magnitude: 2 %}
    - {order: 7, magnitude: 1.5 %, phase: 0 deg}

controller:                # `lclsim list` shows the types and their settings
  type: multivariable_fcs
  sample_time: 20 us
  # model: {L2: 1.5 mH}    # what the controller believes; by default the true filter

reference:                 # at the point of common coupling; positive power is export
  p: 5 kW
  q: 0 var

events:                    # add `ramp: 20 ms` to move the values gradually
  - {at: 0.1 s, set: {reference.p: 8 kW}}

expect:                    # a run that misses a bound exits with status 1
  thd_percent: {max: 5}
  p_w: {value: 8 kW, tolerance: 5 %}
