extends: plant.yaml
name: Stiff grid
description: A clean source with no impedance.
