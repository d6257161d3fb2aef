"""What all studies share, so that each is only its own logic."""
