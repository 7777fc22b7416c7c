"""Variants and random draws around a region's own projection."""

from functools import cached_property, lru_cache

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.demography import Backcast
from hpcolg.config.projection import Projection
from hpcolg.demography import bundle
from hpcolg.demography.projections import processes
from hpcolg.demography.projections.components import Components
from hpcolg.demography.projections.extension import extended
from hpcolg.demography.tables import Demography, log_hazards
from hpcolg.errors import InputError

# The UN phases its half child in: 0.25 for five years, and 0.4 for the next five.
_PHASE_IN = np.repeat([0.5, 0.8, 1.0], 5)
_LOWEST_TOTAL_FERTILITY = 0.1
FERTILITY_PERSISTENCE, FERTILITY_VOLATILITY = 0.98, 0.045
_LARGEST_MIGRATION_VOLATILITY = 0.005
_SHORTEST_HISTORY = 10


class _Medium:
    """What all projections of a region share. `start`, `end` and `fit_from` are rows."""

    def __init__(self, history: Demography, start: int, end: int, fit_from: int) -> None:
        first = int(history.years[0])
        self.data = extended(history, first, end, Backcast())
        self.start, self.end, self.fit_from = start - first, end - first, fit_from - first
        self.components = Components(self.data)
        self.log_hazards = log_hazards(self.data.survival)
        self.changing = slice(self.start + 1, self.end + 1)
        self.years_ahead = np.arange(1, end - start + 1)

    @property
    def past(self) -> slice:
        if self.start - self.fit_from < _SHORTEST_HISTORY:
            first = self.data.years[0]
            raise InputError(
                f"a draw or a Lee-Carter trend needs {_SHORTEST_HISTORY} years of history, and "
                f"there is only {first + self.fit_from}-{first + self.start}. Lower "
                "projection.fit_from, raise projection.start, or give earlier data."
            )
        return slice(self.fit_from, self.start + 1)

    @cached_property
    def lee_carter(self) -> processes.LeeCarter:
        return processes.fit_lee_carter(self.log_hazards[self.past])

    @cached_property
    def migration_process(self) -> tuple[float, float]:
        """The persistence and volatility of net migrants per person."""
        rates = self.components.migrants.sum(axis=1) / self.data.population[:-1].sum(axis=1)
        persistence, volatility = processes.fit_autoregression(rates[self.past][:-1])
        return persistence, min(volatility, _LARGEST_MIGRATION_VOLATILITY)

    @cached_property
    def migrant_ages(self) -> Floats:
        """`[age]`: migration relative to all ages'. It peaks at 26, and children come along."""
        ages, people = self.data.ages[:-1], self.data.population[self.start, :-1]
        profile = 0.4 * np.exp(-ages / 12) + np.exp(-((np.log((ages + 1) / 27) / 0.4) ** 2))
        return np.asarray(profile / np.average(profile, weights=people))


_medium = lru_cache(maxsize=64)(_Medium)


def projected(history: Demography, projection: Projection, region: str, last: int) -> Demography:
    """The history with another future. `last` is the economy's last year."""
    medium = _medium(history, *_years(history, projection, last))
    numbers, sizes = projection.numbers, projection.uncertainty
    shocks = np.zeros((3, len(medium.years_ahead)))
    if projection.draw is not None:
        shocks = processes.standard_shocks(projection, region, len(medium.years_ahead))
        shocks *= np.array([[sizes.fertility], [sizes.mortality], [sizes.migration]])
    elif numbers[1:] == (0, 1, 1) and projection.variant == ("medium",):
        return medium.data
    survival = _survival(medium, projection, shocks[1])
    fertility = _fertility(medium, projection, shocks[0])
    migration = numbers.migration_scale, _extra_migration(medium, shocks[2])
    return medium.components.project(survival, fertility, medium.start, medium.end, *migration)


def _years(history: Demography, projection: Projection, last: int) -> tuple[int, int, int]:
    earliest, latest = int(history.years[0]), int(history.years[-1])
    start, fit_from = projection.start, projection.fit_from
    if start is None:
        start = min(max(bundle.FIRST_PROJECTED, earliest), latest)
    for key, year in [("start", start), ("fit_from", fit_from)]:
        if year is not None and not earliest <= year <= latest:
            raise InputError(
                f"projection.{key} is {year}, but the data are for {earliest}-{latest}. Give one "
                "of these years."
            )
    if start >= min(projection.end, last):
        raise InputError(
            f"[projection] has no effect, since it starts in {start}. Lower projection.start, or "
            f"raise {'time.last_year' if start >= last else 'projection.end'}."
        )
    if fit_from is None:
        fit_from = max(int(bundle.YEARS[0]), earliest)
    return start, projection.end, fit_from


def _survival(medium: _Medium, projection: Projection, shocks: Floats) -> Floats:
    trend = medium.log_hazards[medium.changing] - medium.log_hazards[medium.start]
    change = trend
    if "lee-carter" in projection.variant:
        change = np.outer(medium.years_ahead * medium.lee_carter.drift, medium.lee_carter.loading)
    change = projection.numbers.longevity_speed * change - trend
    if shocks.any():
        fit = medium.lee_carter
        change += np.outer(fit.volatility * shocks.cumsum(), fit.loading)
    if not change.any():
        return medium.data.survival
    survival, later = medium.data.survival.copy(), slice(medium.start + 1, None)
    # After the last changing year, the change stays as it is.
    held = change.take(np.arange(len(survival[later])), axis=0, mode="clip")
    hazards = np.exp(medium.log_hazards[later] + held)
    # Certain death, at the last age of a table, stays certain.
    survival[later] = np.exp(-hazards.clip(max=30)) * (survival[later] > 0)
    return survival


def _fertility(medium: _Medium, projection: Projection, shocks: Floats) -> Floats | None:
    data, shift = medium.data, projection.numbers.fertility_shift
    constant = "constant-fertility" in projection.variant
    if data.fertility is None or data.ages[0] > 0:
        if shift or constant or shocks.any():
            raise InputError(
                "[projection] changes fertility, which needs fertility and population from age 0. "
                "Add them or countries, or leave fertility alone (in a draw, with "
                "projection.uncertainty.fertility = 0)."
            )
        return None
    fertility = data.fertility.copy()
    if constant:
        fertility[medium.start + 1 :] = fertility[medium.start]
    total = fertility[medium.changing].sum(axis=1)
    shifted = total + shift * _PHASE_IN.take(medium.years_ahead - 1, mode="clip")
    if shift < 0 and shifted.min() < _LOWEST_TOTAL_FERTILITY:
        raise InputError(
            f"a shift of {shift:g} leaves {shifted.min():.2f} children per woman in "
            f"{data.years[medium.changing][shifted.argmin()]}. Raise projection.fertility_shift."
        )
    drawn = np.exp(processes.autoregression(FERTILITY_VOLATILITY * shocks, FERTILITY_PERSISTENCE))
    fertility[medium.changing] *= (drawn * shifted / total)[:, None]
    return fertility


def _extra_migration(medium: _Medium, shocks: Floats) -> Floats | float:
    if not shocks.any():
        return 1.0
    persistence, volatility = medium.migration_process
    rates = np.zeros(len(medium.data.years) - medium.start - 1)
    rates[: len(shocks)] = processes.autoregression(volatility * shocks, persistence)
    return np.asarray(np.exp(np.outer(rates, medium.migrant_ages)))
