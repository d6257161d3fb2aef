"""The files that ``--out`` writes, and reading them again."""

from lclsim.output.folder import check_chart_output, check_formats, load_results, write_results

__all__ = ["check_chart_output", "check_formats", "load_results", "write_results"]
