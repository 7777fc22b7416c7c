"""The years and regions that a report shows. A transition has centuries of padding around them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hpcolg.errors import InputError, suggestion
from hpcolg.report.charts import Axis

SINCE_SHOCK = Axis("Years since the shock", whole=True)
BORN_SINCE_SHOCK = Axis("Birth", "years since the shock", whole=True)
MOST_REGIONS = 6
# Later ages hold few people, with so little left to consume that any gain is a huge share of it.
OLDEST_VALUED = 90
_PRESENT, _LONG_LIFE = 2020, 90
_YEARS_BEFORE, _YEARS_AFTER, _YEARS_TO_HORIZON = 50, 80, 40
_YEARS_AFTER_SHOCK, _SHOCK_HORIZON = 150, 100


@dataclass(frozen=True)
class Choice:
    """What the user asked to see. What is left out is chosen for them."""

    years: tuple[int, int] | None = None
    regions: Sequence[str] = ()


@dataclass(frozen=True)
class Focus:
    """Figures run from `first` to `last`; findings compare the year `horizon` with `base`."""

    first: int
    base: int
    horizon: int
    last: int
    regions: Sequence[str]  # named in figures, the leading one first
    others: Sequence[str]  # drawn in grey behind them

    @property
    def span(self) -> tuple[int, int]:
        """The first and the last year."""
        return self.first, self.last

    @property
    def cohorts(self) -> tuple[int, int]:
        """The first and the last year of birth: from the base year's very old onward."""
        return self.base - _LONG_LIFE, self.last

    @property
    def notes(self) -> list[str]:
        """What a reader must be told about the choice."""
        if not self.others:
            return []
        return [
            f"Figures name {len(self.regions)} of the {len(self.regions) + len(self.others)} "
            "regions, the most populous. Choose others with --region."
        ]


def choose_focus(
    choice: Choice, config: Mapping[str, Any], years: np.ndarray, sizes: Mapping[str, float]
) -> Focus:
    """`years` are those that the results hold, and `sizes` the population of every region."""
    for region in choice.regions:
        if region not in sizes:
            hint = suggestion(region, sizes) or f" There are {', '.join(sizes)}."
            raise InputError(f"There is no region {region} to show.{hint}")
    regions = list(dict.fromkeys(choice.regions or sizes))
    others = []
    if not choice.regions and len(regions) > MOST_REGIONS:
        ranked = sorted(regions, key=lambda region: -sizes[region])
        regions, others = ranked[:MOST_REGIONS], ranked[MOST_REGIONS:]

    base, horizon, span = _usual_years(config, years)
    first, last = choice.years or span
    shown = years[(first <= years) & (years <= last)]
    if not shown.size and choice.years:
        raise InputError(
            f"There are no results from {first} to {last}. Choose years from {years[0]} to "
            f"{years[-1]}."
        )
    shown = shown if shown.size else years
    base = nearest(shown, base)
    horizon = nearest(shown, max(horizon, base + _YEARS_TO_HORIZON))
    return Focus(
        int(shown[0]),
        base if base < horizon else int(shown[0]),
        horizon,
        int(shown[-1]),
        regions,
        others,
    )


def base_year(config: Mapping[str, Any]) -> int | None:
    """The year against whose prices welfare is measured."""
    year: int | None = config.get("welfare", {}).get("base_year")
    return year


def _usual_years(config: Mapping[str, Any], years: np.ndarray) -> tuple[int, int, tuple[int, int]]:
    """The base year, the horizon and the span of figures."""
    if config.get("model") == "early-retirement":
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
