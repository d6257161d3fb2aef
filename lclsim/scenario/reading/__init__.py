"""From YAML text to checked values, with the place of each and a message for each fault."""
