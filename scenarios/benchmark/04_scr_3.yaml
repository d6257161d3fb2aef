extends: 02_scr_10.yaml
name: SCR 3
description: Rated power into a short-circuit ratio of 3, at X/R = 5.
grid: {short_circuit_ratio: 3}
