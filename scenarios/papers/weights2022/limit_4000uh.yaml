extends: placed_weights.yaml
name: Just inside the stability limit, 4.0 mH
description: The whole loop, with observer and PCC voltage, is stable up to 4.2 mH.
duration: 0.5 s
grid: {inductance: 4.0 mH}
