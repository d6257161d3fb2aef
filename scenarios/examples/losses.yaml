extends: basic.yaml
name: Losses
description: >-
  The losses of an invented IGBT and its diode. The modulation is sinusoidal, so that the textbook
  formulas apply; `--set converter.modulation=dpwm1` halves the switching loss.
converter:
  modulation: sine
  losses:
    transistor: {v0: 0.8 V, r: 25 mohm, energy: 8 mJ}
    diode: {v0: 0.9 V, r: 20 mohm, energy: 2 mJ}
    at_voltage: 600 V
    at_current: 40 A
expect:
  # 6 x 10 kHz x 10 mJ x (16.3 A / 40 A) x (700 V / 600 V) / pi
  switching_loss_w: {value: 90.8 W, tolerance: 2 %}
  conduction_loss_w: {value: 35.1 W, tolerance: 2 %}
