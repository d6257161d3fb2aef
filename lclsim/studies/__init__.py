"""Many runs of a scenario, in parallel."""
