"""Reads Modelica: its syntax, its files, and what a name means where it stands."""
