"""From a solution to an audited result."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from hpcolg.analysis import tabulation, welfare
from hpcolg.analysis.aggregates import region_aggregates
from hpcolg.analysis.audit import audit_table, region_accounts, require_balance
from hpcolg.analysis.life_cycles import region_lives
from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.parallel.team import SOLO, Team
from hpcolg.results.result import Result
from hpcolg.results.tables import LazyTables, Table, Variable

# The distance from the final steady state beyond which the horizon is called too short.
_ARRIVED = 5e-3
_LAST_YEARS = 10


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
    if reform:
        tables["baseline"] = _audited(baseline)[0]
        tables["reform"] = tabulation.reform_table(
            economy, *welfare.against_baseline(reform, baseline)
        )
    tables["demography"] = partial(tabulation.demography_table, economy)
    tables["history"] = tabulation.history_table(shown.path.history)
    tables["audit"] = audit
    return Result(
        model=economy.config.model,
        config=economy.config.to_toml(),
        tables=LazyTables(tables),
        warnings=tuple(_warnings(shown, audit, gains)),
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


def _warnings(solution: Solution, audit: Table, gains: list[Floats] | None) -> Iterator[str]:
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
        if gains is not None and np.isnan(gains[n]).any():
            yield (
                f"Welfare in region {name} is left empty: some cohort could not pay its debts at "
                "the base year's prices. Try another welfare.base_year."
            )
