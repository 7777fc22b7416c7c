"""Efficiency and disutility by age, from the schedules of a config."""

from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.schedule import Schedule


class AgeProfile:
    """A constant, steps, or straight lines between ages. At a step it has its new value."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self.corners: Floats = np.array(schedule.years, dtype=float)

    def __call__(self, age: Any) -> Any:
        return self._schedule.at(age) if self.corners.size else float(self._schedule.values[0])

    def slope(self, age: float) -> float:
        """The change with age, from that age on."""
        after = int(np.searchsorted(self.corners, age, side="right"))
        if not self._schedule.linear or after in (0, len(self.corners)):
            return 0.0
        return float((np.diff(self._schedule.values) / np.diff(self.corners))[after - 1])
