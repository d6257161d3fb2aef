"""Grid-converter control studies from scenario files."""
