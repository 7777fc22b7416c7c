"""The years, cohorts and ages that matter. A transition has centuries of padding around them.

Reports show these unless told otherwise, and summaries and warnings keep to the same ones.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

# Later ages hold few people, with so little left to consume that any gain is a huge share of it.
OLDEST_VALUED = 90
_PRESENT = 2020
_YEARS_BEFORE, _YEARS_AFTER, _YEARS_TO_HORIZON = 50, 80, 40
_YEARS_AFTER_SHOCK, _SHOCK_HORIZON = 150, 100


class Window(NamedTuple):
    """Figures run from `first` to `last`; findings compare the year `horizon` with `base`."""

    first: int
    base: int
    horizon: int
    last: int


def choose_window(
    config: Mapping[str, Any], years: np.ndarray, wanted: tuple[int, int] | None = None
) -> Window:
    """Among the `years` that a result holds, those `wanted`, or else the usual ones."""
    base, horizon, span = _usual_years(config, years)
    first, last = wanted or span
    shown = years[(first <= years) & (years <= last)]
    shown = shown if shown.size else years
    base = nearest(shown, base)
    horizon = nearest(shown, max(horizon, base + _YEARS_TO_HORIZON))
    return Window(int(shown[0]), base if base < horizon else int(shown[0]), horizon, int(shown[-1]))


def valued_cohorts(base: int, last: int) -> tuple[int, int]:
    """The first and the last year of birth: from the base year's very old onward."""
    return base - OLDEST_VALUED, last


def base_year(config: Mapping[str, Any]) -> int | None:
    """The year against whose prices welfare is measured."""
    return config.get("welfare", {}).get("base_year")


def counts_from_shock(config: Mapping[str, Any]) -> bool:
    """Whether years count from a shock in year 0, because the config has no calendar."""
    return "first_year" not in config.get("time", {})


def _usual_years(config: Mapping[str, Any], years: np.ndarray) -> tuple[int, int, tuple[int, int]]:
    """The base year, the horizon and the span of figures."""
    if counts_from_shock(config):
        return 0, _SHOCK_HORIZON, (0, _YEARS_AFTER_SHOCK)
    announced = config.get("reform", {}).get("announced")
    base = base_year(config) or announced or nearest(years, _PRESENT)
    if base == years[-1]:
        base = int(years[0])
    early, late = min(base, announced or base), max(base, announced or base)
    span = (early - _YEARS_BEFORE) // 10 * 10, -(-(late + _YEARS_AFTER) // 50) * 50
    return base, -(-(late + _YEARS_TO_HORIZON) // 10) * 10, span


def nearest(labels: np.ndarray, wanted: float) -> int:
    """The year or age nearest to the one wanted."""
    return int(labels[np.abs(labels - wanted).argmin()])
