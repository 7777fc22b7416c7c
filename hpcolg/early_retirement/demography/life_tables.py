"""Fit a mortality law to the survival of a cohort or a year, from the bundled data or a file."""

import numpy as np
from scipy.optimize import least_squares

from hpcolg.arrays import Floats, Ints
from hpcolg.config.early_retirement import MortalityConfig
from hpcolg.config.source import Source
from hpcolg.demography.bundle import un_demography
from hpcolg.demography.countries import all_countries, find_countries
from hpcolg.demography.remarks import Remarks
from hpcolg.demography.tables import log_hazards
from hpcolg.early_retirement.demography.mortality import Mortality
from hpcolg.errors import InputError

_OLDEST_FITTED = 100
# The fit needs at least this many ages, and some of them old.
_FEWEST_AGES, _OLD = 6, 65
_POOR_FIT = 0.05
# The rising part is fitted by its level at this age, which is nearly independent of its growth.
_PIVOT = 70.0
# Bounds on mu0, on the log of that level, and on mu2.
_LOW, _HIGH = (0.0, -25.0, 0.01), (0.2, 2.0, 0.5)
_LARGEST_ERROR = 0.5


def fitted_mortality(given: MortalityConfig) -> tuple[Mortality, Remarks]:
    """The fitted law, and the notes and warnings for the user."""
    remarks = Remarks()
    if given.life_table:
        ages, survival = _from_file(given, given.life_table, remarks)
    else:
        ages, survival = _from_bundle(given, remarks)
    ages, survival = ages[ages <= _OLDEST_FITTED], survival[ages <= _OLDEST_FITTED]
    if len(ages) < _FEWEST_AGES or ages[-1] < _OLD:
        raise InputError(
            f"the life table has too few ages to fit to. Give at least {_FEWEST_AGES}, up to age "
            f"{_OLD} or beyond."
        )
    law, error = _fit(ages, survival)
    poor = " That is a poor fit: the law has no peak of deaths in childhood."
    remarks.note(
        f"fitted mu0 = {law.mu0:.4g}, mu1 = {law.mu1:.4g} and mu2 = {law.mu2:.4g} to ages "
        f"{ages[0]:g}-{ages[-1]:g}. Life expectancy is {law.life_expectancy():.1f}, and the "
        f"largest error in survival is {error:.3f}.{poor if error > _POOR_FIT else ''}"
    )
    return law, remarks


def _from_bundle(given: MortalityConfig, remarks: Remarks) -> tuple[Floats, Floats]:
    assert given.country is not None
    rows = find_countries([given.country])
    if len(rows) == 1 and (country := all_countries()[rows[0]]).mortality != "own":
        remarks.note(f"{country.name} has the death rates of {country.subregion}.")
    data = un_demography(rows)
    return _curve(given, data.years, 0, data.survival, remarks)


def _from_file(given: MortalityConfig, source: Source, remarks: Remarks) -> tuple[Floats, Floats]:
    from hpcolg.demography.user_data.single_ages import TableReader
    from hpcolg.early_retirement.demography.undated_tables import read_undated

    if curve := read_undated(source, remarks):
        ages, survival, (first, last) = curve
        if given.cohort is not None or not (given.year is None or first <= given.year <= last):
            raise InputError(f"{source.name} has no years to choose from. Remove cohort or year.")
        return ages, survival
    reader = TableReader((), (0, _OLD))
    series = reader.survival((source,))
    remarks.adopt(reader.remarks, "")
    return _curve(given, series.years, series.youngest, series.values, remarks)


def _curve(
    given: MortalityConfig, years: Ints, youngest: int, survival: Floats, remarks: Remarks
) -> tuple[Floats, Floats]:
    """Ages, and survival to each from the youngest, from yearly chances `[year, age]`."""
    first, last = int(years[0]), int(years[-1])
    ages = np.arange(youngest, min(youngest + survival.shape[1], _OLDEST_FITTED))
    if given.cohort is not None:
        dates, advice = given.cohort + ages, "cohort to one alive in those years"
    elif given.year is not None or first == last:
        dates = np.full_like(ages, first if given.year is None else given.year)
        advice = "year to one of those years"
    else:
        raise InputError(f"the life table has the years {first}-{last}. Give a cohort or a year.")
    if not ((dates >= first) & (dates <= last)).any():
        raise InputError(f"the death rates are of {first}-{last}. Set {advice}.")
    for outside, year in [(ages[dates < first], first), (ages[dates > last], last)]:
        if outside.size:
            span = f"{outside[0]}-{outside[-1]}"
            remarks.note(f"the data do not cover ages {span}, which take the rates of {year}.")
    rows = np.searchsorted(years, dates.clip(first, last))
    hazards = np.exp(log_hazards(survival[rows, ages - youngest]))
    return youngest + np.arange(len(ages) + 1.0), np.exp(-np.append(0.0, hazards.cumsum()))


def _fit(ages: Floats, survival: Floats) -> tuple[Mortality, float]:
    """The law that fits by least squares, as in the paper, and its largest error.

    `survival` is from the first of the ages to each.
    """
    weights = np.sqrt(np.gradient(ages))

    def residuals_and_jacobian(point: Floats) -> tuple[Floats, Floats]:
        mu0, level, mu2 = point
        rising = np.exp(level + mu2 * (ages - _PIVOT)) / mu2
        terms = np.array([ages, rising, rising * (ages - _PIVOT - 1 / mu2)])
        terms -= terms[:, :1]
        fitted = np.exp(-mu0 * terms[0] - terms[1])
        return weights * (fitted - survival), -(weights * fitted * terms).T

    # Unlike the default method, dogbox can end exactly on a bound, such as mu0 = 0.
    fit = least_squares(
        lambda point: residuals_and_jacobian(point)[0],
        [1e-3, np.log(0.03), 0.1],
        lambda point: residuals_and_jacobian(point)[1],
        bounds=(_LOW, _HIGH),
        method="dogbox",
        ftol=None,
        xtol=1e-12,
        gtol=None,
    )
    mu0, level, mu2 = fit.x.tolist()
    largest = float(np.abs(fit.fun / weights).max())
    if not largest <= _LARGEST_ERROR or mu2 in (_LOW[2], _HIGH[2]):
        raise InputError(
            "these death rates do not rise with age as the Gompertz-Makeham law requires "
            f"(the best fit has an error in survival of {largest:.2f}). Check what the table "
            "measures, and its unit."
        )
    return Mortality(mu0, float(np.exp(level - mu2 * _PIVOT)), mu2), largest
