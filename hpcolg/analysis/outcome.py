"""From a solution to an audited result."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from hpcolg.analysis import tabulation, welfare
from hpcolg.analysis.aggregates import region_aggregates
from hpcolg.analysis.audit import audit_table, region_accounts, require_balance
from hpcolg.analysis.elasticities import elasticities_table
from hpcolg.analysis.labour_response import labour_response_table, moved_cohorts
from hpcolg.analysis.life_cycles import region_lives
from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.parallel.team import SOLO, Team
from hpcolg.results.result import Result
from hpcolg.results.tables import LazyTables, Table, Variable

# The distance from the final steady state beyond which the horizon is called too short.
_ARRIVED = 5e-3
_LAST_YEARS = 10
# Consumption below this share of debt marks a ruined retiree. A few of the very old always are.
_NOTHING, _MANY_RUINED = 1e-8, 1e-3


def build_result(baseline: Solution, reform: Solution | None, team: Team = SOLO) -> Result | None:
    """The result on the root, None elsewhere. Under a reform, its main tables are the reform's."""
    shown = reform or baseline
    gains = welfare.against_base_year(shown, team) if shown.economy.config.welfare else None
    return team.together(lambda: _on_root(baseline, reform, gains) if team.is_root else None)


def _on_root(baseline: Solution, reform: Solution | None, gains: list[Floats] | None) -> Result:
    shown, economy = reform or baseline, baseline.economy
    aggregates, audit = _audited(shown)
    tables: dict[str, Table | Callable[[], Table]] = {"aggregates": aggregates}
    if gains is not None:
        tables["welfare"] = tabulation.welfare_table(economy, gains)
    tables["households"] = partial(tabulation.households_table, shown)
    tables["types"] = partial(tabulation.types_table, shown)
    tables["cohorts"] = partial(tabulation.cohorts_table, shown)
    tables["elasticities"] = partial(elasticities_table, shown)
    if reform:
        tables["baseline"] = _audited(baseline)[0]
        tables["reform"] = tabulation.reform_table(
            economy, *welfare.against_baseline(reform, baseline)
        )
        if moved_cohorts(reform, baseline):
            tables["labour_response"] = partial(labour_response_table, reform, baseline)
    tables["demography"] = partial(tabulation.demography_table, economy)
    tables["history"] = tabulation.history_table(shown.path.history)
    tables["audit"] = audit
    announced = economy.config.reform.announced if economy.config.reform else None
    return Result(
        model=economy.config.model,
        config=economy.config.to_toml(),
        tables=LazyTables(tables),
        warnings=tuple(_warnings(shown, audit, gains, announced)),
    )


def _audited(solution: Solution) -> tuple[Table, Table]:
    """The tables of aggregates and of the audit, once the audit has passed."""
    economy = solution.economy
    paths = [region_aggregates(solution, n) for n in range(len(economy.regions))]
    accounts = (region_accounts(own, region_lives(solution, n)) for n, own in enumerate(paths))
    years = tabulation.calendar_years(economy)
    audit = audit_table(list(economy.config.regions), years, accounts, economy.opens)
    require_balance(audit, economy.config.solver.tolerance)

    stop = economy.timeline.solved.stop
    final = solution.final.unknowns
    distance = abs(solution.path.unknowns[..., stop - _LAST_YEARS : stop] - final)
    arrival = Variable(
        ("region",),
        (distance / np.maximum(abs(final), 1.0)).max(axis=(1, 2)),
        "fraction",
        f"Distance of the last {_LAST_YEARS} years from the final steady state",
    )
    audit = replace(audit, variables={**audit.variables, "final_steady_state": arrival})
    return tabulation.aggregates_table(economy, paths), audit


def _warnings(
    solution: Solution, audit: Table, gains: list[Floats] | None, announced: int | None
) -> Iterator[str]:
    economy, distance = solution.economy, audit["final_steady_state"]
    last_year = economy.timeline.last_year
    if distance.max() > _ARRIVED:
        yield (
            f"The horizon is too short: region {audit['region'][distance.argmax()]} is still "
            f"{distance.max():.1%} away from its final steady state in {last_year}, so the last "
            "decades are unreliable. Raise time.last_year."
        )
    for n, (name, region) in enumerate(economy.config.regions.items()):
        if region.convergence and region.convergence.end > last_year:
            yield (
                f"The horizon is too short for regions.{name}.convergence, which stops in "
                f"{last_year} and not in {region.convergence.end}. Raise time.last_year."
            )
        if gains is not None and _share_unvalued(solution, n, gains[n]) > _MANY_RUINED:
            yield (
                f"Welfare in region {name} is left empty for some cohorts, which could not pay "
                "their debts at the base year's prices. Try another welfare.base_year."
            )
        yield from _ruined(solution, n, announced)


def _share_unvalued(solution: Solution, n: int, gains: Floats) -> float:
    """The share of the base year's adults whose `gains[measure, type, age]` are missing."""
    economy = solution.economy
    assert economy.config.welfare
    base = economy.timeline.index(economy.config.welfare.base_year)
    people = economy.regions[n].population.people[..., base]
    missing = np.isnan(gains[..., -economy.timeline.ages :]).any(axis=0)
    return float(people[missing].sum() / people.sum())


def _ruined(solution: Solution, n: int, announced: int | None) -> Iterator[str]:
    """A warning for each surprise after which many retirees' debts leave them nothing to spend."""
    economy, timeline = solution.economy, solution.economy.timeline
    surprises = {timeline.first_year, economy.opens, announced}
    for year in sorted(filter(None, surprises)):
        index = timeline.index(year)
        lives = region_lives(solution, n, slice(index, index + 1))
        ruined = lives["population"] * (lives["consumption"] < -_NOTHING * lives["assets"])
        share = ruined.sum() / lives["population"].sum()
        if share > _MANY_RUINED:
            youngest = timeline.entry_age + np.nonzero(ruined)[1].min()
            yield (
                f"The surprise of {year} leaves {share:.1%} of the adults of region "
                f"{economy.regions[n].name}, from age {youngest} on, with debts that take their "
                "whole pension. What they cannot repay is written off. Make the change smaller, "
                "or let it take effect later."
            )
