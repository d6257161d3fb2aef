"""Finding and reading the file of a grid code."""

import os
from pathlib import Path

from pydantic import ValidationError

from lclsim.errors import InputError
from lclsim.errors.limits import MAX_SCENARIO_BYTES
from lclsim.errors.suggestions import did_you_mean, match_name
from lclsim.files.text import decode, read_bytes
from lclsim.scenario.reading.draft import Draft
from lclsim.scenario.reading.messages import problems_from
from lclsim.scenario.reading.nodes import Pairs, parse_yaml
from lclsim.scenario.reading.origin import Origin
from lclsim.studies.comply.schema import Code

__all__ = ["find_code", "load_code", "shipped_codes"]

_ALIASES = {"ieee1547-2018": "ieee1547", "en50549-2": "en50549"}


def shipped_codes() -> dict[str, Path]:
    """Return the files that come with the package, by name."""
    files = Path(__file__).with_name("codes").glob("*.yaml")
    return dict(sorted((path.stem, path) for path in files))


def find_code(given: str | os.PathLike[str]) -> Path:
    """Return the file of a shipped code's name, or else of a path."""
    shipped, text = shipped_codes(), os.fspath(given)
    if isinstance(given, str) and (name := match_name(given, [*shipped, *_ALIASES])):
        return shipped[_ALIASES.get(name, name)]
    if not Path(text).exists():
        hint = "" if Path(text).suffix else did_you_mean(text, shipped)
        choices = f"give a YAML file's path, or one of {', '.join(shipped)}"
        raise InputError(f'code: "{text}" is no shipped code and no file; {hint or choices}')
    return Path(text)


def load_code(path: Path) -> Code:
    """Read a code, or raise an InputError that lists every fault with its line."""
    text = decode(read_bytes(path, MAX_SCENARIO_BYTES), path)
    file = parse_yaml(text, str(path), path.absolute().parent)
    if not isinstance(file.value, Pairs) or "tests" not in dict(file.value):
        raise InputError(
            f"{path}: is not a grid code, which has `tests`; `lclsim list codes` shows some to copy"
        )
    draft = Draft(Code, {}, Origin(path))
    draft.merge(file)
    try:
        code = Code.model_validate(draft.values)
    except ValidationError as failure:
        # A misspelt key is one fault, not also a missing key.
        meant = {getattr(problem, "meant", "") for problem in draft.problems}
        others = [p for p in problems_from(failure, Code, draft.values) if p.key not in meant]
        raise draft.origin.error(draft.problems + others) from None
    if draft.problems:
        raise draft.origin.error(draft.problems)
    return code
