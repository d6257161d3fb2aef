"""Questions that take many runs, one sub-package each."""
