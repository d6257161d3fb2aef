extends: plant.yaml
name: EN 50160
description: Orders 2 to 25 in the proportions of their limits, scaled to the limit of 8 % THD.
grid: {distortion: en50160}
