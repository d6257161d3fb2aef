"""Matches equations with unknowns and orders them, by CasADi's block triangular form."""

from dataclasses import dataclass

import casadi as ca

from fmu_build.errors import ModelError
from fmu_build.frontend.diagnostics import error_at
from fmu_build.frontend.system import Equation, Quantity, residuals, symbols

_MOST_LISTED = 6


@dataclass(frozen=True)
class Block:
    """Equations that must be solved together. Their number differs from the unknowns' in error."""

    equations: list[Equation]
    unknowns: list[Quantity]

    @property
    def surplus(self) -> int:
        """How many more equations than unknowns there are."""
        return len(self.equations) - len(self.unknowns)


def sort_into_blocks(equations: list[Equation], unknowns: list[Quantity]) -> list[Block]:
    """Return the smallest blocks, each needing only unknowns of earlier ones."""
    if not equations or not unknowns:
        return [Block(equations, unknowns)] if equations or unknowns else []
    incidence = ca.jacobian_sparsity(residuals(equations), symbols(unknowns))
    count, rows, columns, row_starts, column_starts, *_ = incidence.btf()
    return [
        Block(
            [equations[i] for i in sorted(rows[row_starts[b] : row_starts[b + 1]])],
            [unknowns[i] for i in sorted(columns[column_starts[b] : column_starts[b + 1]])],
        )
        for b in range(count)
    ]


def unbalanced(block: Block) -> ModelError:
    """Return the error for a block with too many or too few equations."""
    if block.surplus < 0:
        return error_at(
            block.unknowns[0].place,
            f"{-block.surplus} equation(s) too few to determine {listing(block.unknowns)}; "
            "look for a missing equation, connection or ground",
        )
    places = list(dict.fromkeys(equation.place.brief for equation in block.equations))
    return error_at(
        block.equations[-1].place,
        f"{block.surplus} equation(s) too many among those at {_shorten(places)}; "
        "look for a variable that is given twice, or sources that contradict each other",
    )


def listing(quantities: list[Quantity]) -> str:
    """Name some quantities in a message."""
    return _shorten([quantity.name for quantity in quantities])


def _shorten(names: list[str]) -> str:
    rest = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")
