"""A user's own C, or a controller FMU, behind the entry points of a kernel."""
