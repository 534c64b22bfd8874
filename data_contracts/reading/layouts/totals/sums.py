"""Which rows of a table are sums of their neighbours, by the figures alone.

A row can equal its neighbours' sum by chance. So each match is weighed in bits: about how many
tosses of a coin would have to fall right for it. Months that are multiples of one another, as in a
flat forecast, count once, and round figures count little.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from data_contracts.reading.cells import Floats, Integers, Mask


def last_digit(values: Floats) -> float:
    """The step that the figures were rounded to: 1, 0.1, ..."""
    sample = values.ravel()[:: values.size // 10_000 + 1]
    steps = (10.0**-places for places in range(6))
    return next((s for s in steps if np.allclose(sample / s, np.round(sample / s), 0, 1e-4)), 1e-6)


def agree(stated: Floats, summed: Floats, terms: float | Floats, step: float) -> Mask:
    """Equal, but for the rounding of so many terms."""
    rounding = np.minimum(step * (1 + np.sqrt(terms)) / 2, np.abs(stated) / 100)
    return np.asarray(np.abs(stated - summed) <= rounding + 1e-9 * (np.abs(stated) + step))


@dataclass
class Tree:
    """`parts` are the rows that each total adds up. `top` are the rows in no total."""

    top: list[int]
    parts: dict[int, list[int]] = field(default_factory=dict)
    bits: float = 0
    unlike_months: int = 0

    @property
    def is_complete(self) -> bool:
        return bool(self.parts) and all(row in self.parts for row in self.top)

    def add(self, total: int, parts: list[int], weight: tuple[float, int]) -> None:
        self.parts[total] = parts
        self.bits += weight[0]
        self.unlike_months += weight[1]


class Rows:
    """`values` has a row of figures for each row of the table. The `barred` are never totals."""

    def __init__(self, values: Floats, barred: Mask) -> None:
        self.values, self._barred, self.step = values, barred.tolist(), last_digit(values)
        self.filled: list[int] = np.flatnonzero(values.any(axis=1)).tolist()

    def trees(self) -> Iterator[Tree]:
        """Ways to read totals into the rows. A lone row under its total looks like its twin."""
        for rows in self.filled, self.filled[::-1]:
            tree = self._gathered(Tree(rows), lambda parts, _: parts > 1)
            yield self._with_grand_total(tree)
            tree = self._gathered(tree, lambda parts, _: parts == 1)
            yield self._with_grand_total(self._gathered(tree, lambda parts, _: parts > 1))
            yield self._with_grand_total(self._gathered(Tree(rows), lambda *_: True))

    def striking(self, least_bits: float) -> Tree:
        """With only the totals that are each this unlikely to be chance."""

        def accepts(parts: int, weight: tuple[float, int]) -> bool:
            return weight[0] >= least_bits and weight[1] > 1

        ways = (self._gathered(Tree(rows), accepts) for rows in (self.filled, self.filled[::-1]))
        return max(ways, key=lambda tree: tree.bits)

    def indented(self, indents: Integers) -> Tree | None:
        """The tree that the indents draw, if its figures add up."""
        tree, above = Tree([]), list[int]()
        for row, indent in enumerate(indents.tolist()):
            while above and indents[above[-1]] >= indent:
                above.pop()
            (tree.parts.setdefault(above[-1], []) if above else tree.top).append(row)
            above.append(row)
        tree.parts = {row: parts for row, parts in tree.parts.items() if self.values[row].any()}
        adds_up = all(
            not self._barred[row] and self._is_sum(row, self.values[parts].sum(axis=0), len(parts))
            for row, parts in tree.parts.items()
        )
        return tree if adds_up and sum(map(len, tree.parts.values())) > 1 else None

    def has_fixed_shares(self, tree: Tree) -> bool:
        """Whether all its rows are shares of one series, which may add up by chance: 50, 30, 20."""
        block = self.values[[row for total in tree.parts.items() for row in (total[0], *total[1])]]
        shares = block.sum(axis=1) / (block.sum() or 1)
        off = np.abs(block - np.outer(shares, block.sum(axis=0))).max()
        # Two months, or small swings, are near to some shares whatever they are.
        return bool(block.shape[1] > 2 and off <= min(self.step, np.ptp(block, axis=1).max() / 20))

    @cached_property
    def _sizes(self) -> list[float]:
        """One number for each row, which adds up as the rows do, and seldom by chance."""
        weights = 1 + np.arange(1, self.values.shape[1] + 1) * np.sqrt(2) % 1
        return list((self.values @ weights).tolist())

    def _gathered(self, tree: Tree, accepts: Callable[[int, tuple[float, int]], bool]) -> Tree:
        """One pass over the top rows, in which each may take in those just before it."""
        found = Tree([], dict(tree.parts), tree.bits, tree.unlike_months)
        stack, sizes = found.top, [0.0]
        sums = np.zeros((len(tree.top) + 1, self.values.shape[1]))
        for row in tree.top:
            size, height = self._sizes[row], len(stack)
            near = bisect_left(sizes, sizes[-1] - size)
            may_be_total = row not in found.parts and not self._barred[row]
            for start in range(max(near - 2, 0), min(near + 2, height)) if may_be_total else ():
                if abs(sizes[-1] - sizes[start] - size) > abs(size) / 100 + 1e-6:
                    continue
                if self._is_sum(row, sums[height] - sums[start], height - start):
                    weight = self._weight(row, stack[start:])
                    if accepts(height - start, weight):
                        found.add(row, stack[start:], weight)
                        del stack[start:], sizes[start + 1 :]
                        break
            np.add(sums[len(stack)], self.values[row], out=sums[len(stack) + 1])
            stack.append(row)
            sizes.append(sizes[-1] + size)
        return found

    def _with_grand_total(self, tree: Tree) -> Tree:
        """It may stand anywhere, and holds as much as all the other rows."""
        values = self.values[tree.top]
        is_half = agree(values, values.sum(axis=0) - values, len(values), self.step).all(axis=1)
        for row in (tree.top[at] for at in np.flatnonzero(is_half)):
            rest = [other for other in tree.top if other != row]
            is_bare = row not in tree.parts and not self._barred[row]
            if is_bare and (len(rest) > 1 or set(rest) & tree.parts.keys()):
                whole = Tree([row], dict(tree.parts), tree.bits, tree.unlike_months)
                whole.add(row, rest, self._weight(row, rest))
                return whole
        return tree

    def _is_sum(self, row: int, summed: Floats, terms: int) -> bool:
        return bool(agree(self.values[row], summed, terms, self.step * (terms > 1)).all())

    def _weight(self, row: int, parts: list[int]) -> tuple[float, int]:
        """In bits, and the number of unlike months behind them."""
        if len(parts) == 1:
            return 0, 0
        block = np.round(np.clip(self.values[[row, *parts]] / self.step, -1e17, 1e17)).astype(int)
        coarseness = np.maximum(np.gcd.reduce(block[1:]), 1)
        slack = 2 * np.abs(block[0] - block[1:].sum(axis=0)).max() + 1
        bits = np.log2(np.maximum(np.abs(block[0]) / np.maximum(coarseness, slack), 1))
        shapes = (block[1:] // coarseness).T
        unlike = {shape.tobytes(): b for shape, b in zip(shapes, bits, strict=True) if b}
        return float(sum(unlike.values())), len(unlike)
