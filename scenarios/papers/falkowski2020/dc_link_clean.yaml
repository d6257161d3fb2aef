extends: clean.yaml
name: DC-link regulation on the clean grid
description: The rectifier holds 650 V on a 5 kW load. Capacitor, load and DC loop are not published.
duration: 0.5 s
converter:
  dc_link: {capacitance: 1 mF, load_resistance: 84.5 ohm}
reference: {p: 0 W, v_dc: 650 V}
expect:
  dc_voltage_v: {value: 650 V, tolerance: 1 V}
