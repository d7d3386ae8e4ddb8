"""What calibrators remember of the past besides a window of scores. All of it is plain arrays."""

from dataclasses import fields, replace

import numpy as np

from horizonband.parts.protocols import Outcomes


def rows_of(outcomes: Outcomes, wanted: np.ndarray) -> Outcomes:
    arrays = {field.name: getattr(outcomes, field.name) for field in fields(outcomes)}
    cut = {name: one[wanted] for name, one in arrays.items() if isinstance(one, np.ndarray)}
    return replace(outcomes, **cut)


class AsIssued:
    """Recalls what a calibrator held at a forecast's origin, up to a horizon before its outcome."""

    def start_notes(self, first: np.ndarray) -> None:
        """``first``, like each later note, is (sides, steps, ...)."""
        self.notes = np.repeat(first[None], first.shape[1] + 1, axis=0)
        self.noted_at = np.full(len(self.notes), -1)

    def note(self, outcomes: Outcomes, held: np.ndarray) -> None:
        """Keep what is held once these outcomes have been learnt."""
        oldest = self.noted_at.argmin()
        self.notes[oldest], self.noted_at[oldest] = held, (outcomes.origin + outcomes.step).max()

    def recalled(self, outcomes: Outcomes) -> np.ndarray:
        """(sides, rows, ...)."""
        order = self.noted_at.argsort()
        latest = order[np.searchsorted(self.noted_at[order], outcomes.origin, side="right") - 1]
        return self.notes[latest, :, outcomes.step - 1].swapaxes(0, 1)


class ByOrigin:
    """A table with a row for each of the latest origins and a column for each step."""

    def start_table(self, steps: int, rows: int) -> None:
        self.origins, self.table, self.most_rows = np.empty(0, int), np.empty((0, steps)), rows

    def enter(self, outcomes: Outcomes, values: np.ndarray) -> None:
        origins = np.union1d(self.origins, outcomes.origin)
        table = np.full((len(origins), self.table.shape[1]), np.nan)
        table[np.searchsorted(origins, self.origins)] = self.table
        table[np.searchsorted(origins, outcomes.origin), outcomes.step - 1] = values
        self.origins, self.table = origins[-self.most_rows :], table[-self.most_rows :]
