"""Turns Modelica models and controllers into FMUs."""
