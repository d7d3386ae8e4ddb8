"""Remake the pretrained network from simulated series. Run it as ``make pretrain``."""

import numpy as np

from horizonband.forecasters.auto.pretrained import WEIGHTS
from horizonband.forecasters.auto.pretraining.course import examples_of, trained
from horizonband.parallel import in_processes

PANELS = 800
STEPS = 20_000

if __name__ == "__main__":
    parts = in_processes(examples_of, range(PANELS), None)
    features, errors = map(np.concatenate, zip(*parts, strict=True))
    np.savez(WEIGHTS, *trained(features, errors, STEPS))
