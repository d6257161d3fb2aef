extends: 02_scr_10.yaml
name: SCR 2
description: Rated power into a ratio of 2. Below 1.61 no steady state exists at X/R = 5.
grid: {short_circuit_ratio: 2}
