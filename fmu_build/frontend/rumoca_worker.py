"""Flattens a model with rumoca and prints the outcome as JSON: FILE MODEL.

This runs as a process of its own, because rumoca answers some legal models with a panic that
prints to standard error, and a crash of it must not end the caller.
"""

import json
import sys
from pathlib import Path
from typing import Any


def flatten(file: Path, model: str) -> dict[str, Any]:
    """Return the flat model under "flat", or else "syntax", "error" or "panic"."""
    import rumoca

    try:
        return {"flat": rumoca.Session().load(file, model=model).to_dict("flat")}
    except rumoca.RumocaError as error:
        # The error of a failed parse names neither the file nor the cause.
        for source in sorted(file.parent.glob("*.mo")):
            for diagnostic in rumoca.validate(source):
                if diagnostic.rule == "syntax-error":
                    return {"syntax": diagnostic.message, "file": source.name}
        return {"error": str(error)}
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # which cannot be imported
            raise
        return {"panic": str(error)}


if __name__ == "__main__":
    sys.stdout.write(json.dumps(flatten(Path(sys.argv[1]), sys.argv[2])))
