"""The experts in use. The combination favours the first in a large panel, and doubts the last."""

from horizonband.forecasters.auto.experts import (
    baseline,
    fresh_start,
    network,
    pretrained,
    random_walk,
)
from horizonband.forecasters.auto.experts.base import Expert

EXPERTS: list[type[Expert]] = [
    network.Network,
    pretrained.Pretrained,
    baseline.Baseline,
    random_walk.RandomWalk,
    fresh_start.FreshStart,
]
