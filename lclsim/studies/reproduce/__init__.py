"""What `lclsim reproduce` does: runs the papers' experiments and judges their claims."""

__all__: list[str] = []
