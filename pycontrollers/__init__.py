"""Compiled grid-converter controllers and their co-simulation master."""
