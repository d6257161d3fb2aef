"""A scenario run over lists, ranges or tolerances of its values."""
