"""Take the hours and weekdays at which no series ever has a value out of a grid within the day."""

from dataclasses import replace

import numpy as np

from horizonband.data.calendar import DAY, WEEK, Calendar, week_second
from horizonband.data.panel import Block
from horizonband.errors import InputError

FEWEST_DAYS = 5  # on which an hour is absent, before it counts as closed
FULLEST = 0.6  # share of the open times that must have a value, or the gaps may be chance
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def find_open_times(blocks: list[Block], measured: int) -> tuple[int, ...]:
    """Seconds since Monday 00:00, or nothing if there is no closed time.

    They are each hour that occurs on each weekday that occurs, so all open days are alike. Only
    the first ``measured`` columns count.
    """
    calendar = blocks[0].calendar
    if calendar.unit != "second" or DAY % calendar.step:
        return ()
    known = [_known(block, measured) for block in blocks]
    if all(flags.all() for flags in known):
        return ()
    local = [block.calendar.local_times(np.arange(len(block.values))) for block in blocks]
    everywhere, filled = np.concatenate(local), np.concatenate(known)
    seen = np.unique(everywhere[filled])
    days = np.unique(seen // DAY)
    if len(days) < FEWEST_DAYS:
        return ()
    hours = np.unique(seen % DAY)
    passed = np.bincount((np.arange(days[0], days[-1] + 1) + 3) % 7, minlength=7)
    doubtful = passed < np.array([3, 3, 3, 3, 3, 1, 1])  # one weekend is proof enough
    weekdays = np.union1d((days + 3) % 7, np.flatnonzero(doubtful))
    open_times = (weekdays[:, None] * DAY + hours).ravel()
    is_open = np.isin(week_second(everywhere), open_times)
    if len(open_times) >= WEEK // calendar.step or filled[is_open].mean() < FULLEST:
        return ()
    # An open hour that a clock change repeats or skips has no one place on the grid.
    grid = replace(calendar, open_times=tuple(open_times.tolist()))
    year = np.arange(53 * len(open_times))
    regular = np.isin(week_second(grid.local_times(year)), open_times).all()
    regular &= (np.diff(grid.times(year)) > 0).all()
    return grid.open_times if regular else ()


def on_open_times(block: Block, open_times: tuple[int, ...], measured: int) -> Block:
    """The block without its closed times."""
    calendar, positions = block.calendar, np.arange(len(block.values))
    is_open = np.isin(week_second(calendar.local_times(positions)), open_times)
    if (stray := _known(block, measured) & ~is_open).any():
        raise InputError(
            f"{calendar.label(int(stray.argmax()))} lies outside the earlier data's opening times "
            f"({describe_open_times(open_times)}). Remove it, or fit again on the whole history"
        )
    start = int(calendar.times(np.array(is_open.argmax())))
    grid: Calendar = replace(calendar, start=start, open_times=open_times)
    return Block(grid, block.values[is_open])


def describe_open_times(open_times: tuple[int, ...]) -> str:
    days = ", ".join(WEEKDAYS[day] for day in sorted({time // DAY for time in open_times}))
    first, last = (
        f"{t % DAY // 3600:02}:{t % 3600 // 60:02}" for t in np.take(open_times, [0, -1])
    )
    return f"{days}; {first} to {last}"


def _known(block: Block, measured: int) -> np.ndarray:
    return np.isfinite(block.values[:, :measured]).any(axis=1)
