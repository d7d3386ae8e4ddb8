"""One series' alarms: its values are judged in turn, and runs of trouble become incidents."""

from math import isnan, log, nan
from typing import Any, Self, TypedDict

import numpy as np

from horizonband.alarms.judge import Judge, Verdict
from horizonband.alarms.streaks import Streak
from horizonband.calibration.quantiles import scores_needed
from horizonband.data.calendar import DAY, Calendar
from horizonband.stored import Stored

LEAST_LAG, MOST_LAG = 7, 144  # values; within the day, the baseline lags by half a day
ACCEPTED_VALUES, ACCEPTED_DAYS = 14, 3  # a new level is accepted after the longer of the two
DEAD_FEED = 10  # times as long, until a blank or stuck feed is accepted
# An incident opens once Σ (excess − ALLOWANCE) passes a threshold that rises with the number of
# series, so that a large panel is no more often in alarm by chance than one series.
ALLOWANCE, THRESHOLD, THRESHOLD_SLOPE = 0.8, 1.5, 1.0
LARGEST_SHARE = 0.6  # of that threshold, which one value can add
RARE, RARE_IN_PANEL = 8.0, 4.0  # −log of the chance of a run of blanks, in its series and in any
STILL_OFF = 0.6  # the excess from which a value keeps an incident open, if it is on its side
MOST_KEPT = 500  # values of a run of trouble


class Incident(TypedDict):
    """A run of values that is reported as one alarm.

    ``start`` and ``end`` are the positions of its first and its latest troubled value.
    """

    kind: str  # low, high, blank or stuck
    status: str  # open, ended or accepted
    start: int
    end: int
    observed: float  # the sum of its troubled values, and of what was ``expected`` of them
    expected: float


class Detector(Stored):
    """Flags one series' values as they come, and opens and ends its incidents.

    Positions are counted on ``calendar``, and the first ``train_size`` values are not judged.

    Attributes:
        run: The scores of the values since a flag that may yet open an incident.
        recent: The latest values, each with what was expected of it.
    """

    STORED = ("judge", "blank", "stuck", "seen", "last", "evidence", "run", "calm", "incidents")

    def __init__(
        self, calendar: Calendar, seasons: list[int], alpha: float, train_size: int
    ) -> None:
        self.calendar, self.seasons, self.alpha = calendar, seasons, alpha
        self.train_size, self.cycle = train_size, max(seasons, default=1)
        has_hours = calendar.unit == "second" or not calendar.dated
        self.lag = min(max(min(seasons, default=0) // 2 * has_hours, LEAST_LAG), MOST_LAG)
        self.judge = Judge(seasons, self.lag, alpha)
        self.blank, self.stuck = Streak(self.cycle), Streak(self.cycle)
        self.seen, self.last, self.evidence, self.calm = 0, nan, 0.0, 0
        self.run: list[float] = []
        self.recent: list[tuple[float, float]] = []
        self.incidents: list[Incident] = []

    @property
    def open(self) -> Incident | None:
        latest = self.incidents[-1] if self.incidents else None
        return latest if latest and latest["status"] == "open" else None

    def patience(self, accept_after: int | None) -> int:
        """The values after which a new level is accepted."""
        days = self.calendar.positions(np.array(self.calendar.start + ACCEPTED_DAYS * DAY))
        return accept_after or max(ACCEPTED_VALUES, int(days) * (self.calendar.unit == "second"))

    def rehearse(self, training: np.ndarray) -> None:
        """Learn the size of the errors in a first pass, so that the first scores have a unit."""
        trial = Detector(self.calendar, self.seasons, self.alpha, self.train_size)
        trial.advance(training, 1, None)
        for name in ("far", "near", "persistence"):
            setattr(self.judge, name, getattr(trial.judge, name))

    def advance(self, values: np.ndarray, series: int, accept_after: int | None) -> np.ndarray:
        """(values, 5): both bounds, the p-value, and whether it is flagged and an incident open.

        ``series`` is the number that are watched together.
        """
        lag, patience, found = self.lag, self.patience(accept_after), np.empty((len(values), 5))
        clocks = self.calendar.clock_steps(self.seen + np.arange(1 - lag, len(values) + lag + 1))
        # The baseline's first errors say little of later ones.
        first_error = min(self.cycle + lag, self.train_size // 2)
        latest_start = self.train_size - int(scores_needed(self.alpha)) - 1
        first_score = max(min(3 * self.cycle + lag, latest_start), first_error)
        for at, y in enumerate(values.tolist()):
            clock = int(clocks[at + lag - 1])
            verdict = self.judge.verdict(y, clock)
            found[at, :4], is_judged = verdict[:4], self.seen >= self.train_size
            verdict = verdict._replace(is_flagged=verdict.is_flagged and is_judged)
            self.recent = [*self.recent[-MOST_KEPT:], (y, verdict.expected)]
            self._follow(y, verdict, clock, log(series) if is_judged else np.inf)
            found[at, 4] = is_open = self.open is not None
            if not is_open and self.seen >= first_error:
                self.judge.learn_errors(y, clock)
            if not is_open and self.seen >= first_score:
                self._learn_score(y, verdict)
            self.judge.advance(
                y, not (is_open or verdict.is_flagged), clocks[at : at + 2 * lag + 1]
            )
            self._note_recurrence(y, verdict, clock)
            self._accept_if_due(patience)
            self.seen += 1
        return found

    def _follow(self, y: float, verdict: Verdict, clock: int, log_series: float) -> None:
        """Open, prolong or end an incident."""
        threshold = max(RARE, RARE_IN_PANEL + log_series)
        is_blank = self.blank.advance(isnan(y), clock, threshold)
        is_stuck = not isnan(y) and self.stuck.advance(y == self.last, clock, threshold)
        self.last = self.last if isnan(y) else y
        if incident := self.open:
            self._prolong(incident, y, verdict, "blank" * is_blank or "stuck" * is_stuck)
            return
        threshold = THRESHOLD + THRESHOLD_SLOPE * log_series
        if verdict.is_flagged or (self.evidence > 0 and not isnan(y)):
            excess = (
                max(verdict.excess, 1) if verdict.is_flagged else min(verdict.excess, ALLOWANCE / 2)
            )
            self.evidence = max(
                self.evidence + min(excess - ALLOWANCE, LARGEST_SHARE * threshold), 0
            )
        if is_blank:
            self._open("blank", self.blank.length)
        elif is_stuck:
            self._open("stuck", self.stuck.length + 1)
        elif self.evidence > threshold:
            self._open("", len(self.run) + 1)

    def _open(self, kind: str, length: int) -> None:
        start = max(self.seen + 1 - length, self.incidents[-1]["end"] + 1 if self.incidents else 0)
        y, expected = np.nansum(self.recent[start - self.seen - 1 :], axis=0).tolist()
        kind = kind or ("low" if y < expected else "high")
        self.incidents.append(
            Incident(
                kind=kind, status="open", start=start, end=self.seen, observed=y, expected=expected
            )
        )
        self.judge.baseline.withhold_the_waiting()
        self.evidence, self.run, self.calm = 0.0, [], 0

    def _prolong(self, incident: Incident, y: float, verdict: Verdict, streak: str) -> None:
        """``streak`` is the kind of unlikely run that is on, if any."""
        side = {"low": -1, "high": 1}.get(incident["kind"], 0)
        is_off = verdict.excess > STILL_OFF and side * (y - verdict.expected) > 0
        if streak or verdict.is_flagged or is_off:
            incident["observed"] += 0 if isnan(y) else y
            incident["expected"] += verdict.expected
            direction = "low" if incident["observed"] < incident["expected"] else "high"
            incident["kind"], incident["end"], self.calm = streak or direction, self.seen, 0
        elif not isnan(y):
            self.calm += 1
            if not side or self.calm >= max(2, self.lag // 4):
                incident["status"] = "ended"

    def _learn_score(self, y: float, verdict: Verdict) -> None:
        """The scores of a run wait until it is known to be no incident."""
        self.run.append(verdict.score)
        if not isnan(y):
            self.judge.values.add(y)
        if self.evidence == 0:
            for score in [score for score in self.run if not isnan(score)]:
                self.judge.scores.add(score)
            self.run = []

    def _note_recurrence(self, y: float, verdict: Verdict, clock: int) -> None:
        """One incident counts once at each phase."""
        incident = self.open
        if not isnan(y) and not (incident and self.seen - incident["start"] >= self.cycle):
            self.judge.baseline.note_flag(
                clock, (y - verdict.expected) if verdict.is_flagged else 0
            )

    def _accept_if_due(self, patience: int) -> None:
        if not (incident := self.open) or self.calm:
            return
        length, kind = self.seen + 1 - incident["start"], incident["kind"]
        if length < patience * (DEAD_FEED if kind in ("blank", "stuck") else 1):
            return
        incident["status"] = "accepted"
        self.blank.accept()
        self.stuck.accept()
        pairs = np.array(self.recent[-min(length, patience) :])
        if len(pairs := pairs[~np.isnan(pairs).any(axis=1)]):
            self.judge.accept(*pairs.T)

    def state(self) -> dict[str, Any]:
        made_with = [vars(self.calendar), self.seasons, self.alpha, self.train_size]
        return super().state() | {"recent": np.array(self.recent), "made_with": made_with}

    @classmethod
    def of_state(cls, state: dict[str, Any]) -> Self:
        calendar, *rest = state["made_with"]
        detector = cls(Calendar(**calendar), *rest).restore(state)
        detector.recent = [*map(tuple, state["recent"].tolist())]
        return detector
