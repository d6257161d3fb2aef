"""The files that ``--out`` writes, and reading them again."""

from lclsim.output.folder import check_formats, load_results, write_results

__all__ = ["check_formats", "load_results", "write_results"]
