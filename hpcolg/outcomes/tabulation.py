"""Arrange the regions' arrays as the tables of a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.demography.tables import Demography
from hpcolg.economy.block import Descriptions
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.aggregates import aggregate_columns
from hpcolg.outcomes.distribution.flows import region_flows
from hpcolg.outcomes.distribution.lifetime import COHORTS, FISCAL_COHORTS, over_life
from hpcolg.outcomes.distribution.retiring import RETIREMENT, retirement_shares
from hpcolg.outcomes.distribution.yearly import FISCAL_TYPES, TYPES, by_year
from hpcolg.outcomes.life_cycles import (
    FISCAL_HOUSEHOLDS,
    HOUSEHOLDS,
    effective_contribution_rate,
    region_lives,
)
from hpcolg.results.tables import Table, Variable

_DEMOGRAPHY = {
    "population": ("persons", "Population, both sexes"),
    "survival": ("probability", "The chance to be alive next year"),
    "fertility": ("births per woman", "Age-specific fertility"),
}
_WELFARE = {
    "cev": ("share of consumption", "Gain against a world with the base year's prices"),
    "value_of_training": ("share of consumption", "The part of the gain due to adjusting training"),
}


def calendar_years(economy: Economy) -> Ints:
    """The years solved."""
    return economy.timeline.years[economy.timeline.solved]


def by_region(
    economy: Economy,
    coords: Mapping[str, np.ndarray],
    regions: Sequence[Mapping[str, Floats]],
    about: Descriptions,
    absent: float = np.nan,
) -> Table:
    """A table over region and `coords`, of the variables in `about` that any region has."""
    blank = np.broadcast_to(absent, [len(labels) for labels in coords.values()])
    coords = {"region": np.array(list(economy.config.regions)), **coords}
    variables = {
        name: Variable(tuple(coords), np.array([own.get(name, blank) for own in regions]), *texts)
        for name, texts in about.items()
        if any(name in own for own in regions)
    }
    return Table(coords, variables)


def by_type(
    economy: Economy,
    coords: Mapping[str, np.ndarray],
    regions: Sequence[Mapping[str, Floats]],
    about: Descriptions,
) -> Table:
    """As `by_region`, for arrays whose first axis is type.

    A type that a region lacks is NaN there. With one type in all, the table has no such dimension.
    """
    types = list(dict.fromkeys(kind for region in economy.regions for kind in region.types))

    def spread(values: Floats, own: Sequence[str]) -> Floats:
        if list(own) == types:
            return values
        everywhere = np.full((len(types), *values.shape[1:]), np.nan)
        everywhere[[types.index(kind) for kind in own]] = values
        return everywhere

    filled = [
        {name: spread(values, region.types) for name, values in arrays.items()}
        for region, arrays in zip(economy.regions, regions, strict=True)
    ]
    table = by_region(economy, {"type": np.array(types), **coords}, filled, about)
    return table if len(types) > 1 else table.without("type")


def by_economy(tables: Mapping[str, Table]) -> Table:
    """One table from those of the baseline and any reform, which have the same coordinates."""
    coords = {"economy": np.array(list(tables)), **tables["baseline"].coords}
    variables = {
        name: replace(v, dims=tuple(coords), values=np.array([t[name] for t in tables.values()]))
        for name, v in tables["baseline"].variables.items()
    }
    return Table(coords, variables)


def aggregates_table(economy: Economy, regions: Sequence[Mapping[str, Floats]]) -> Table:
    """From each region's `region_aggregates`."""
    return by_region(
        economy, {"year": calendar_years(economy)}, regions, aggregate_columns(economy)
    )


def households_table(solution: Solution) -> Table:
    """Every life cycle, by calendar year."""
    economy = solution.economy
    ages = economy.timeline.entry_age + np.arange(economy.timeline.ages)
    lives = [region_lives(solution, n) for n in range(len(economy.regions))]
    for n, own in enumerate(lives):
        if "marginal_wage" in own:
            prices = solution.path.prices[n].during(economy.timeline.solved)
            rate = effective_contribution_rate(own["marginal_wage"], prices)
            own["effective_contribution_rate"] = rate
    about = HOUSEHOLDS | FISCAL_HOUSEHOLDS if economy.is_fiscal else HOUSEHOLDS
    return by_type(economy, {"age": ages, "year": calendar_years(economy)}, lives, about)


def types_table(solution: Solution) -> Table:
    """Each type's cross-section, by calendar year."""
    economy = solution.economy
    regions = [by_year(solution, n, region_flows(solution, n)) for n in range(len(economy.regions))]
    about = TYPES | FISCAL_TYPES if economy.is_fiscal else TYPES
    return by_type(economy, {"year": calendar_years(economy)}, regions, about)


def cohorts_table(solution: Solution) -> Table:
    """Each type's whole life, by year of birth."""
    economy, count = solution.economy, len(solution.economy.regions)
    regions = [over_life(solution, n, region_flows(solution, n)) for n in range(count)]
    born = calendar_years(economy) - economy.timeline.entry_age
    about = COHORTS | FISCAL_COHORTS if economy.is_fiscal else COHORTS
    return by_type(economy, {"born": born}, regions, about)


def retirement_table(baseline: Solution, reform: Solution | None) -> Table:
    """How each cohort is split among the ages at which any retires."""
    economy, timeline = baseline.economy, baseline.economy.timeline
    sides = {"baseline": baseline} | ({"reform": reform} if reform else {})
    regions = (region for side in sides.values() for region in side.economy.regions)
    found = np.vstack([own.households.retirement.ages[:, timeline.solved] for own in regions])
    ages = np.arange(found.min(), found.max() + 1)
    coords = {
        "born": calendar_years(economy) - timeline.entry_age,
        "age": timeline.entry_age + ages,
    }

    def of_side(side: Solution) -> Table:
        shares = [{"share": retirement_shares(side, n, ages)} for n in range(len(economy.regions))]
        return by_type(economy, coords, shares, RETIREMENT)

    return by_economy({name: of_side(side) for name, side in sides.items()})


def welfare_table(economy: Economy, gains: Sequence[Floats]) -> Table:
    """From `welfare.against_base_year`. Future cohorts have ages below entry, or below zero."""
    last = economy.config.ages.last
    regions = [
        dict(zip(_WELFARE, [gain[0], *(gain[0] - gain[1:])], strict=False)) for gain in gains
    ]
    ages = np.arange(last + 1 - gains[0].shape[-1], last + 1)
    return by_type(economy, {"age": ages}, regions, _WELFARE)


def reform_table(economy: Economy, cohorts: range, gains: Sequence[Floats]) -> Table:
    """From `welfare.against_baseline`."""
    born = economy.timeline.years[cohorts.start : cohorts.stop] - economy.timeline.entry_age
    about = {"cev": ("share of consumption", "Gain from the reform, against the baseline")}
    return by_type(economy, {"born": born}, [{"cev": gain} for gain in gains], about)


def demography_table(economy: Economy) -> Table:
    """The demographic inputs. Ages and variables that a region lacks are NaN."""
    given = [economy.demographies[name] for name in economy.config.regions]
    ages = np.arange(min(each.ages[0] for each in given), max(each.ages[-1] for each in given) + 1)
    names = [name for name in _DEMOGRAPHY if any(getattr(e, name) is not None for e in given)]

    def at_all_ages(demography: Demography, name: str) -> Floats:
        table = np.full((len(demography.years), len(ages)), np.nan)
        if (values := getattr(demography, name)) is not None:
            table[:, demography.ages - ages[0]] = values
        return table

    regions = [{name: at_all_ages(each, name) for name in names} for each in given]
    return by_region(economy, {"year": calendar_years(economy), "age": ages}, regions, _DEMOGRAPHY)


def stored_demographies(table: Table) -> dict[str, Demography]:
    """The inverse of `demography_table`, so that an economy can be rebuilt from its result."""
    arrays = [table[name] for name in _DEMOGRAPHY if name in table.variables]
    demographies = {}
    for n, name in enumerate(table["region"].tolist()):
        given = np.isfinite(arrays[0][n, 0])
        own = [values[n][:, given] for values in arrays if np.isfinite(values[n]).any()]
        fertility = own[2] if len(own) > 2 else None
        demographies[name] = Demography(
            table["year"], table["age"][given], own[0], own[1], fertility
        )
    return demographies


def history_table(history: Sequence[tuple[str, float]]) -> Table:
    """The passes over all households that led to the solution."""
    stages, sizes = zip(*history, strict=True)
    variables = {
        "stage": Variable(("pass",), np.array(stages), "", "The capital market that was expected"),
        "imbalance": Variable(
            ("pass",),
            np.array(sizes),
            "fraction",
            "The largest in any market; NaN if a step failed",
        ),
    }
    return Table({"pass": np.arange(1, len(sizes) + 1)}, variables)
