"""Lay rows on a regular calendar: gaps become missing values, and nothing is moved silently."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY, MONTHLY, Calendar, ticks
from horizonband.data.options import ReadOptions
from horizonband.data.reading.frequency import Frequency, infer, named_frequency
from horizonband.data.reading.times import Times
from horizonband.errors import InputError

MAX_LENGTH = 5_000_000  # steps of one series
MAX_VALUES = 200_000_000  # over all series
SPARSEST = 0.02  # share of a grid that rows must fill, unless the frequency is given


class Block(NamedTuple):
    """The rows of one id: ``values`` is (steps, columns)."""

    calendar: Calendar
    values: np.ndarray


def is_stray(gap: int, rest: int) -> bool:
    """Whether a gap is out of all proportion to the rest of its series."""
    return gap > max(200, 5 * rest)


class Grid:
    """``like`` is the calendar of earlier data, which settles the frequency of a few new rows."""

    def __init__(self, options: ReadOptions, like: Calendar | None, notes: list[str]) -> None:
        self.options, self.like, self.notes = options, like, notes
        self.moved = self.repeated = self.size = 0

    def lay_out(
        self, ids: pd.Series, times: Times, values: np.ndarray, n_summed: int
    ) -> dict[str, Block]:
        """``ids`` is indexed by row number. ``--duplicates sum`` adds the first columns only."""
        codes, names = pd.factorize(ids)
        frequency, moments, zone = self._frequency(codes, times)
        order = np.lexsort((moments, codes))
        blocks = {}
        for name, at in zip(
            names, np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), strict=True
        ):
            rows = ids.index.to_numpy()[at]
            calendar = self._calendar(frequency, moments[at], zone)
            positions = self._positions(calendar, moments[at], rows, values.shape[1])
            grid = np.full((positions[-1] + 1, values.shape[1]), np.nan)
            grid[positions] = values[at]
            if not np.diff(positions).all():
                table = pd.DataFrame(values[at], positions)
                merged = self._merge(table, moments[at], rows, calendar, name, n_summed)
                grid[merged.index] = merged
            blocks[name] = Block(calendar, grid)
        if self.moved:
            self.notes.append(f"Moved {self.moved} time(s) onto the grid: {calendar.describe()}.")
        if self.repeated:
            verb = "Added in" if self.options.duplicates == "sum" else "Dropped"
            self.notes.append(f"{verb} {self.repeated} row(s) that repeat another exactly.")
        return blocks

    def _frequency(
        self, codes: np.ndarray, times: Times
    ) -> tuple[Frequency, np.ndarray, str | None]:
        """The frequency, the times on the clock that suits it, and their zone."""
        like, dated = self.like, times.kind == "dates"
        if like and like.dated != dated:
            raise InputError(
                f"the earlier data had {'' if like.dated else 'no '}dates, unlike this"
            )
        if times.kind == "row":
            return Frequency("row", 1), times.local, None
        frequency: Frequency | None
        if like:
            frequency = Frequency(like.unit if dated else "index", like.step)
        elif self.options.freq and dated:
            frequency = named_frequency(self.options.freq)
        else:
            order = np.lexsort((times.local, codes))
            frequency = infer(times.local[order], np.diff(codes[order]) == 0, dated)
        if frequency is None:
            raise InputError("one time per series shows no frequency. Give --freq")
        if frequency.unit != "second":
            return frequency, times.local, like.zone if like else times.zone
        if like and (like.zone is None) != (times.offset is None):
            raise InputError(
                f"the earlier times had {'a' if like.zone else 'no'} zone, unlike these"
            )
        if times.offset is None:
            return frequency, times.local, None
        return frequency, times.local - times.offset, like.zone if like else times.zone or "UTC"

    def _calendar(self, frequency: Frequency, times: np.ndarray, zone: str | None) -> Calendar:
        """Starts at the first time if all then fall on the grid, else where its period starts."""
        unit, step = frequency
        exact = Calendar(unit, step, int(times[0]), zone)
        if not exact.dated or (exact.times(exact.positions(times)) == times).all():
            return exact
        size = 1 if unit == "day" or (unit != "second" and not self.options.freq) else step
        if unit == "second" and not self.options.freq:  # keep the phase that most rows have
            phases, counts = np.unique(times % step, return_counts=True)
            return Calendar(
                unit, step, int(times[0] - (times[0] - phases[counts.argmax()]) % step), zone
            )
        tick = ticks(unit, times[0]) // size * size + (size - 1 if unit.endswith("_end") else 0)
        origin = Calendar(unit)
        return Calendar(unit, step, int(origin.times(tick - ticks(unit, np.array(0)))), zone)

    def _positions(
        self, calendar: Calendar, times: np.ndarray, rows: np.ndarray, columns: int
    ) -> np.ndarray:
        unit, step, given = calendar.unit, calendar.step, self.options.freq
        count = ticks(unit, times) - ticks(unit, np.array(calendar.start))
        positions = -(-count // step) if unit.endswith("_end") else count // step

        def refuse(at: int, why: str) -> InputError:
            shown = calendar.present(times[at : at + 1])[0]
            return InputError(f"{str(shown).removesuffix(' 00:00:00')} in row {rows[at]} {why}")

        if len(times) > 2:
            at = int(np.diff(positions).argmax())
            gap, few = positions[at + 1] - positions[at], max(2, len(times) // 100)
            if is_stray(gap, positions[-1] - gap) and min(at + 1, len(times) - at - 1) <= few:
                stray = at if at + 1 < len(times) - at - 1 else at + 1
                raise refuse(
                    stray, f"lies {gap:,} steps from the other times. Correct or remove it"
                )
        weekend = (unit == "business_day") & ((times // DAY + 3) % 7 > 4)
        astray = weekend | ((count % step != 0) & (not given))
        if astray.any():
            grid = calendar.describe() if calendar.dated else f"every {step}"
            raise refuse(
                int(astray.argmax()), f"is off the grid ({grid}). Correct it, or give --freq"
            )
        self.size += (positions[-1] + 1) * columns
        if positions[-1] >= MAX_LENGTH or self.size > MAX_VALUES:
            raise refuse(
                len(times) - 1,
                f"takes the grid ({calendar.describe()}) past the limit of {MAX_LENGTH:,} "
                f"steps a series or {MAX_VALUES:,} values. Give a coarser --freq",
            )
        if unit == "second" and not given and len(times) < SPARSEST * positions[-1]:
            raise InputError("the times have no regular frequency. Give --freq, and --duplicates")
        if unit in MONTHLY or given or unit.endswith("day"):
            self.moved += int((calendar.times(positions) != times).sum())
        return positions

    def _merge(
        self,
        table: pd.DataFrame,
        times: np.ndarray,
        rows: np.ndarray,
        calendar: Calendar,
        name: str,
        n_summed: int,
    ) -> pd.DataFrame:
        """One row for each position."""
        how = self.options.duplicates
        repeats = table.assign(time=times).duplicated().to_numpy()
        self.repeated += int(repeats.sum())
        if how != "sum":
            table, rows = table[~repeats], rows[~repeats]
        groups = table.groupby(level=0)
        if how == "error":
            clashes = (groups.max() > groups.min()).any(axis=1)
            if clashes.any():
                first, second = rows[table.index == clashes.idxmax()][:2]
                of, hint = (f" of '{name}'", "") if name else ("", ", or --id for several series")
                raise InputError(
                    f"{calendar.label(clashes.idxmax())}{of} has different values in rows {first} "
                    f"and {second}. Give --duplicates sum, mean or last{hint}"
                )
        merged = groups.last() if how in ("error", "last") else groups.mean()
        if how == "sum":
            merged.iloc[:, :n_summed] = groups.sum(min_count=1).iloc[:, :n_summed]
        return merged
