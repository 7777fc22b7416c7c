"""From `[calibration.targets]` to moments, refusing those that this economy cannot have."""

import math
from collections.abc import Iterator

import numpy as np

from hpcolg.arrays import Ints
from hpcolg.calibration import fiscal, moments
from hpcolg.calibration.moments import Average, Moment, TargetGroup, WageCurve
from hpcolg.calibration.wage_file import WIDEST_PROFILE, read_wages
from hpcolg.config.calibration import CalibrationConfig, GroupTargets, Target
from hpcolg.config.consistency.ranges import within
from hpcolg.config.economy import EconomyConfig
from hpcolg.errors import InputError, suggestion

# The moments that may exceed 1. For the others, such a target is a percentage by mistake.
_MULTIPLES = {
    *("capital_output_ratio", "foreign_assets_output_ratio"),
    *("relative_wage", "replacement_rate", *fiscal.STOCKS, "depletion_year"),
    *("average_retirement_age", "pension_liabilities_output_ratio"),
}
# No stock is as many years of output.
_LARGEST_STOCK = 20


def find_moments(settings: CalibrationConfig, config: EconomyConfig) -> Iterator[Moment]:
    """The moments of each region, then of its types."""
    years = years_in("calibration.years", settings.years, config)
    for name, targets in settings.targets.items():
        n = _position(f"calibration.targets.{name}", name, list(config.regions), "region")
        yield from _of_group(TargetGroup(name, n, slice(None)), targets, years, config)
        for kind, own in targets.types.items():
            label = f"{name}.types.{kind}"
            types = list(config.regions[name].types)
            at = _position(f"calibration.targets.{label}", kind, types, "type")
            yield from _of_group(TargetGroup(label, n, slice(at, at + 1)), own, years, config)


def years_in(key: str, span: tuple[int, int], config: EconomyConfig) -> Ints:
    """The years of a span, which must be inside those solved."""
    first, last = config.time.first_year, config.time.last_year
    if span[0] < first or span[1] > last:
        raise InputError(f"{key} must lie within the years solved, {first} to {last}. Change it.")
    return np.arange(span[0], span[1] + 1)


def _position(key: str, name: str, known: list[str], what: str) -> int:
    if name not in known:
        hint = suggestion(name, known) or f" There are {', '.join(known) or 'none'}."
        raise InputError(f"{key} is not a {what} of this economy.{hint}")
    return known.index(name)


def _of_group(
    group: TargetGroup, targets: GroupTargets, years: Ints, config: EconomyConfig
) -> Iterator[Moment]:
    key = f"calibration.targets.{group.label}"
    if not any(dict(targets)[name] for name in targets.model_fields_set):
        raise InputError(f"{key} is empty. Add a target, such as average_hours = 0.33.")
    for name, target in targets:
        if not isinstance(target, Target):
            continue
        if target.value <= 0 and name not in moments.UNITS:
            raise InputError(f"{key}.{name} is {target.value:g}. Give a value above 0.")
        is_stock = name in (*fiscal.STOCKS, "pension_liabilities_output_ratio")
        is_huge = is_stock and abs(target.value) >= _LARGEST_STOCK
        if is_huge or (abs(target.value) >= 1 and name not in _MULTIPLES):
            raise InputError(f"{key}.{name} is {target.value:g}. Give a fraction: 5% is 0.05.")
        own = years_in(f"{key}.{name}.years", target.years, config) if target.years else years
        region = list(config.regions)[group.region]
        if needed := fiscal.lacking(name, config.regions[region]):
            raise InputError(
                f"{key}.{name} needs regions.{region}.{needed}, which the baseline does not have. "
                "Add it, or remove the target."
            )
        if name == "average_retirement_age":
            _require_reachable(f"{key}.{name}", target.value, config, region)
        if name in fiscal.OF_WHOLE_PATH:
            own = _of_whole_path(f"{key}.{name}", target, config, region)
        opens = config.capital_market.open_from
        if name == "foreign_assets_output_ratio" and (opens is None or opens > own[-1]):
            raise InputError(
                f"{key}.{name} is always 0, since the capital market is closed in its years. "
                "Remove it, or set capital_market.opens."
            )
        yield Average(group, name, np.array([target.value]), target.weight, own)
    if targets.wage_polynomial or targets.wage_profile:
        yield _wage_curve(key, group, targets, years, config)


def _require_reachable(key: str, age: float, config: EconomyConfig, region: str) -> None:
    """Taste shocks put some people at every candidate age, so a mean lies between the ends."""
    choice = config.regions[region].retirement_choice
    if choice and not choice.ages[0] < age < choice.ages[1]:
        raise InputError(
            f"{key} is {age:g}, but must lie strictly between the ends of regions.{region}."
            f"retirement_choice.ages, {choice.ages[0]} and {choice.ages[1]}. Widen those."
        )
    if fault := next(within(key, age, config.ages.entry + 2, config.ages.last), None):
        raise InputError(fault)


def _of_whole_path(key: str, target: Target, config: EconomyConfig, region: str) -> Ints:
    """The year in which such a moment is read."""
    if target.years:
        raise InputError(f"{key}.years has no effect, since this is no average. Remove it.")
    floats, last = config.regions[region].pension.benefits_held_from or 0, config.time.last_year
    if key.endswith("depletion_year") and target.value not in range(floats + 1, last):
        raise InputError(
            f"{key} is {target.value:g}. Give a whole year after {floats}, from which the fund "
            f"floats, and before time.last_year ({last})."
        )
    return np.array([last])


def _wage_curve(
    key: str, group: TargetGroup, targets: GroupTargets, years: Ints, config: EconomyConfig
) -> WageCurve:
    degree = len(targets.wage_polynomial or ()) or targets.wage_degree
    youngest, oldest = targets.wage_ages or (0, 200)
    region = list(config.regions.values())[group.region]
    choice = region.retirement_choice
    ends = choice.ages if choice else region.pension.retirement_age.values
    working = range(config.ages.entry, math.ceil(max(ends)))
    if targets.wage_profile:
        ages, wages = read_wages(targets.wage_profile)
        inside = (youngest <= ages) & (ages <= oldest)
        ages, wages = ages[inside], wages[inside]
    else:
        ages = np.arange(max(youngest, -1), min(oldest, 200) + 1)
    if len(ages) <= degree:
        raise InputError(
            f"{key}: a polynomial of degree {degree} needs wages at {degree + 1} ages or more, "
            f"not {len(ages)}. Widen wage_ages, or lower the degree."
        )
    if ages[0] not in working or ages[-1] not in working:
        raise InputError(
            f"{key}: wages at ages {ages[0]} to {ages[-1]} are to be fitted, but people work from "
            f"{working[0]} to {working[-1]}. Set wage_ages within that."
        )
    by_cohort = targets.wage_average == "cohorts"
    if by_cohort and years[-1] + ages[-1] - config.ages.entry > config.time.last_year:
        raise InputError(
            f"{key}: the cohort that enters in {years[-1]} is not yet {ages[-1]} when the horizon "
            "ends. Raise time.last_year."
        )
    wanted = np.array(targets.wage_polynomial or moments.wage_coefficients(ages, wages, degree))
    curve = WageCurve(group, wanted, targets.wage_weight, years, ages, by_cohort)
    if np.ptp(curve.log_wages(wanted)) > np.log(WIDEST_PROFILE):
        raise InputError(
            f"{key}: these wages differ by more than a factor of {WIDEST_PROFILE:g} between ages. "
            "A polynomial is in calendar age and leaves out the constant; a file holds wages in "
            "levels."
        )
    return curve
