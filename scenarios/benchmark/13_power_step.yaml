extends: plant.yaml
name: Power step
description: The power steps from half of the rating to all of it.
duration: 0.6 s
reference: {p: 5 kW}
events:
  - {at: 0.2 s, set: {reference.p: 10 kW}}
