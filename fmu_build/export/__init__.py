"""FMUs to take elsewhere: a plant, a controller, or both in a closed loop."""
