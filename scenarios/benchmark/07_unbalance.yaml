extends: plant.yaml
name: Unbalance
description: A negative sequence of 3 %.
grid: {negative_sequence: 3 %}
