"""Linear and quadratic programs written by blocks of variables, for HiGHS and Clarabel."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Floats

Terms: TypeAlias = dict[str, Any]
"""A matrix for each block of variables in a sum; a number or a vector stands for a diagonal."""


@dataclass(frozen=True)
class Block:
    low: Floats
    high: Floats
    cost: Floats
    whole: Floats


@dataclass
class Program:
    blocks: dict[str, Block] = field(default_factory=dict)
    rows: list[tuple[Terms, Floats | float, Floats | float]] = field(default_factory=list)

    def variables(
        self,
        name: str,
        count: int,
        low: Floats | float = 0,
        high: Floats | float = np.inf,
        cost: Floats | float = 0,
        whole: Any = False,
    ) -> None:
        columns = (np.broadcast_to(x, count).astype(float) for x in (low, high, cost, whole))
        self.blocks[name] = Block(*columns)

    def require(self, low: Floats | float, terms: Terms, high: Floats | float) -> None:
        self.rows.append((terms, low, high))

    def stay_near(self, terms: Terms, target: Floats, weight: Floats | float) -> None:
        """Charge `weight` for each unit that the sum lies from `target`."""
        above, below = f"above {len(self.rows)}", f"below {len(self.rows)}"
        self.variables(above, len(target), cost=weight)
        self.variables(below, len(target), cost=weight)
        self.require(target, {**terms, above: -1, below: 1}, target)

    def column(self, attribute: str) -> Floats:
        return np.concatenate([getattr(block, attribute) for block in self.blocks.values()])

    def matrix(self, terms: Terms) -> Any:
        """The terms side by side, across all the variables."""
        sizes = {name: len(block.low) for name, block in self.blocks.items()}
        given = {
            name: sparse.coo_array(term)
            if np.ndim(term) == 2
            else sparse.diags_array(np.broadcast_to(term, sizes[name]).astype(float))
            for name, term in terms.items()
        }
        height = next(iter(given.values())).shape[0]
        empty = {name: sparse.coo_array((height, size)) for name, size in sizes.items()}
        return sparse.hstack(list((empty | given).values()), format="csr")

    def constraints(self) -> tuple[Any, Floats, Floats]:
        matrices = [self.matrix(terms) for terms, _, _ in self.rows]
        ranges = np.hstack(
            [
                np.broadcast_arrays(low, high, np.empty(matrix.shape[0]))[:2]
                for (_, low, high), matrix in zip(self.rows, matrices, strict=True)
            ]
        )
        return sparse.vstack(matrices, format="csr"), ranges[0], ranges[1]

    def split(self, solution: Floats) -> dict[str, Floats]:
        ends = np.cumsum([len(block.low) for block in self.blocks.values()])
        return dict(zip(self.blocks, np.split(solution, ends)[:-1], strict=True))
