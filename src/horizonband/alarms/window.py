"""The latest numbers of a stream, kept in order for their ranks."""

from bisect import bisect_left, bisect_right, insort
from collections import deque
from math import ceil, inf
from typing import Any, Self

import numpy as np

from horizonband.calibration.quantiles import SLACK
from horizonband.stored import Stored


class Window(Stored):
    """The latest scores, from which p-values and bounds are read."""

    def __init__(self, size: int) -> None:
        self.size, self.latest, self.ordered = size, deque[float](), list[float]()

    def add(self, value: float) -> None:
        self.latest.append(value)
        insort(self.ordered, value)
        if len(self.latest) > self.size:
            del self.ordered[bisect_left(self.ordered, self.latest.popleft())]

    def bounds(self, alpha: float) -> tuple[float, float]:
        """The numbers of rank ⌈(n + 1)(1 − α)⌉ from the top and from the bottom."""
        rank = ceil((len(self.ordered) + 1) * (1 - alpha) - SLACK)
        return (
            (-inf, inf)
            if rank > len(self.ordered)
            else (self.ordered[-rank], self.ordered[rank - 1])
        )

    def p_values(self, value: float) -> tuple[float, float]:
        """(1 + those that are as small) / (n + 1), and the same for as large."""
        count = len(self.ordered)
        as_small, smaller = bisect_right(self.ordered, value), bisect_left(self.ordered, value)
        return (1 + as_small) / (count + 1), (1 + count - smaller) / (count + 1)

    def is_mostly_one_value(self) -> bool:
        """Whether its median is also a quartile."""
        quartiles = [self.ordered[n * len(self.ordered) // 4] for n in (1, 2, 3) if self.ordered]
        return 0 < len({*quartiles}) < 3

    def state(self) -> dict[str, Any]:
        return {"latest": np.array(self.latest)}

    def restore(self, state: dict[str, Any]) -> Self:
        self.latest = deque(state["latest"].tolist())
        self.ordered = sorted(self.latest)
        return self
