"""Finding the name that someone meant."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

__all__ = ["did_you_mean", "fold", "match_name"]


@lru_cache(maxsize=1024)
def fold(name: str) -> str:
    """Return a name without its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name)).casefold()


def match_name(name: str, known: Iterable[str]) -> str | None:
    """Return the one known name that differs from `name` in case or separators at most."""
    known = known if isinstance(known, dict) else list(known)
    if name in known:
        return name
    folded = fold(name)
    matches = [each for each in known if fold(each) == folded]
    return matches[0] if len(matches) == 1 else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return ``did you mean "x"?`` for a close name, and otherwise empty text."""
    from difflib import get_close_matches

    by_fold = {fold(each): each for each in known}
    folded = fold(name)[:200]
    close = get_close_matches(folded, by_fold, n=1, cutoff=0.7)
    if not close and len(folded) >= 3:
        close = [each for each in by_fold if folded in each or (len(each) > 3 and each in folded)]
    # Two swapped letters are too large a share of a short name for difflib.
    close = close or [each for each in by_fold if sorted(each) == sorted(folded)]
    return f'did you mean "{by_fold[close[0]]}"?' if len(close) == 1 else ""
