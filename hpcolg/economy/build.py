"""From a config and its demographic tables to the arrays that the solver reads."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import reformed_config
from hpcolg.config.region import RegionConfig
from hpcolg.config.schedule import Schedule
from hpcolg.demography.tables import Demography
from hpcolg.economy.household_size import household_size
from hpcolg.economy.pensions import FORMULAS, Pension
from hpcolg.economy.population import build_population
from hpcolg.economy.region import Region
from hpcolg.economy.retirement import after_surprise, retirement_ages
from hpcolg.economy.timeline import Timeline
from hpcolg.errors import InputError

ONE_TYPE = "all"


@dataclass(frozen=True, repr=False)
class Economy:
    """A validated economy, ready to solve. Its attributes are not a public interface."""

    config: EconomyConfig
    demographies: Mapping[str, Demography]
    timeline: Timeline
    regions: tuple[Region, ...]
    reformed: "Economy | None" = None

    @property
    def opens(self) -> int | None:
        """The first year of the common capital market, if there is one."""
        opens = self.config.capital_market.opens
        return None if opens is None else max(opens, self.timeline.first_year)

    def __repr__(self) -> str:
        time, ages = self.config.time, self.config.ages
        return (
            f"<hpcolg economy: {', '.join(self.config.regions)}; "
            f"{time.first_year}-{time.last_year}; ages {ages.entry}-{ages.last}>"
        )


def build_economy(config: EconomyConfig, demographies: Mapping[str, Demography]) -> Economy:
    """The economy of a config, and that of its reform."""
    time, ages = config.time, config.ages
    timeline = Timeline(time.first_year, time.last_year, ages.entry, ages.last - ages.entry + 1)
    regions = tuple(_region(name, config, demographies[name], timeline) for name in config.regions)
    economy = Economy(config, demographies, timeline, regions)
    if config.reform is None:
        return economy
    after = reformed_config(config)
    changed = []
    for region in regions:
        surprise = (config.reform.announced, region.pension) if config.reform.announced else None
        pension = _pension(region.name, after, demographies[region.name], timeline, surprise)
        changed.append(replace(region, pension=pension))
    return replace(economy, reformed=Economy(after, demographies, timeline, tuple(changed)))


def _region(name: str, config: EconomyConfig, demography: Demography, timeline: Timeline) -> Region:
    own = config.regions[name]
    convergence = own.convergence
    target = config.regions[convergence.to] if convergence else own

    def path(aspect: str, start: Schedule, end: Schedule, years: Ints) -> Floats:
        if convergence is None or aspect not in convergence.of:
            return start.at(years)
        arrived = np.interp(years, [convergence.start, convergence.end], [0.0, 1.0])
        return (1.0 - arrived) * start.at(years) + arrived * end.at(years)

    def growth(years: Ints) -> Floats:
        clipped = years.clip(timeline.first_year, timeline.last_year)
        return path("growth", own.productivity.growth, target.productivity.growth, clipped)

    types, cohorts = tuple(own.types) or (ONE_TYPE,), timeline.entry_years
    learning, goal = own.human_capital, target.human_capital
    learns = convergence is not None and "learning" in convergence.of
    abilities = [(_ability(own, k), _ability(target if learns else own, k)) for k in types]
    xi = np.array([path("learning", start, end, cohorts) for start, end in abilities])

    level_year = own.productivity.level_year or timeline.first_year
    years = np.arange(min(level_year, timeline.year(0)), max(level_year, timeline.years[-1]) + 1)
    log_level = np.append(0.0, np.cumsum(np.log1p(growth(years[:-1]))))
    log_level = log_level[timeline.years - years[0]] - log_level[level_year - years[0]]
    if np.abs(log_level).max() > 600:
        raise InputError(
            f"regions.{name}.productivity.growth overflows over so many years. Shorten the horizon."
        )
    size_weight = _log_size_weight(name, config, demography)
    return Region(
        name=name,
        types=types,
        preferences=config.preferences,
        population=build_population(demography, list(own.types.values()), timeline, size_weight),
        alpha=config.production.alpha,
        depreciation=config.production.delta.at(timeline.policy_years),
        growth=growth(timeline.years),
        productivity=own.productivity.level * np.exp(log_level),
        xi=xi,
        psi=path("learning", learning.psi, goal.psi, cohorts),
        skill_depreciation=path("learning", learning.delta, goal.delta, cohorts),
        pension=_pension(name, config, demography, timeline),
        generation_gap=config.bequests.generation_gap if config.bequests.rule == "heirs" else 0,
        fixed_training=None if xi.any() else np.zeros((len(types), timeline.ages)),
    )


def _ability(region: RegionConfig, kind: str) -> Schedule:
    xi = (region.types[kind].xi if region.types else None) or region.human_capital.xi
    assert xi is not None
    return xi


def _log_size_weight(name: str, config: EconomyConfig, demography: Demography) -> Floats | None:
    tastes = config.preferences
    if not tastes.household_size:
        return None
    if demography.fertility is None or demography.ages[0] > 0:
        raise InputError(
            f"preferences.household_size needs fertility, and population from age 0, which "
            f"regions.{name}.demography does not give. Add them, or remove the key."
        )
    return tastes.phi * (tastes.sigma - 1) * np.log(household_size(demography, config.ages.entry))


def _pension(
    name: str,
    config: EconomyConfig,
    demography: Demography,
    timeline: Timeline,
    surprise: tuple[int, Pension] | None = None,
) -> Pension:
    """`surprise` is the year in which these rules are announced, and the rules until then."""
    rules = config.regions[name].pension
    retirement = retirement_ages(rules, demography, timeline)
    if surprise:
        year, before = timeline.index(surprise[0]), surprise[1]
        retirement = after_surprise(before.retirement, retirement, year)
    try:
        pension = FORMULAS[rules.formula].build(rules, retirement, demography, timeline)
    except InputError as error:
        raise InputError(f"regions.{name}.pension: {error}") from None
    if not surprise:
        return pension
    retired = np.arange(timeline.length) + retirement < year
    factor = np.where(retired, before.terms.claim_factor, pension.terms.claim_factor)
    return replace(pension, terms=replace(pension.terms, claim_factor=factor))
