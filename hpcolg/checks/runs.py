"""All the checks of one solved economy."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hpcolg.checks.accounts import check_accounts
from hpcolg.checks.comparison import compare
from hpcolg.checks.findings import Finding, Findings
from hpcolg.checks.uniqueness.restarts import Restart, restart
from hpcolg.checks.uniqueness.survey import Surprise, Survey, survey
from hpcolg.config.document import parse_document
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import parse_economy
from hpcolg.demography.regions.build import build_demographies
from hpcolg.demography.tables import Demography
from hpcolg.economy.build import Economy, build_economy
from hpcolg.equilibrium.solve import solve_sides
from hpcolg.equilibrium.stages import Solution
from hpcolg.errors import InputError, NoEquilibriumError
from hpcolg.households.contract import BOX, GRID_POINTS
from hpcolg.outcomes.outcome import build_result
from hpcolg.outcomes.tabulation import stored_demographies
from hpcolg.parallel.team import Team
from hpcolg.results.result import Result
from hpcolg.results.tables import Table

# How far two solutions of one economy may be apart, in tolerances, and at the least.
_APART_PER_TOLERANCE, _APART = 200, 1e-7
_SOLVES, _RESTARTS = "solving again", "another equilibrium"


def check_run(
    result: Result | None, restarts: int, team: Team, say: Callable[[str], None]
) -> Findings:
    """Check the root's result, with all ranks. The root's findings are complete."""
    findings, tables = Findings(), result.tables if result else {}
    config, demographies = team.on_root(lambda: _inputs(result))
    allowed = max(_APART_PER_TOLERANCE * config.solver.tolerance, _APART)
    with np.errstate(all="ignore"):
        if fault := next(_demographic_faults(demographies), None):
            findings.add([Finding("stored demography", np.inf, 0, fault)])
            return findings
        economy = team.together(lambda: build_economy(config, demographies))
        if team.is_root:
            say("Recomputing the accounts.")
            findings.add(check_accounts(tables, economy))
        try:
            say("Solving the economy again.")
            solutions = _solve_again(economy, tables, allowed, team, findings)
            say("Scanning every cohort for other roots.")
            surveys = [survey(*each, team) for each in solutions]
        except NoEquilibriumError as error:
            findings.add([Finding(_SOLVES, np.inf, 0, str(error))])
            return findings
    doubts = [doubt for each in surveys for doubt in each.doubts]
    findings.doubts = [(None, doubt) for doubt in doubts]
    findings.add(_of_households(Survey(sum(each.plans for each in surveys), doubts)))
    if not restarts or any(doubt.has_better for doubt in doubts):
        reason = "this is no equilibrium to begin with" if restarts else "--restarts is 0"
        findings.add([Finding(_RESTARTS, np.nan, allowed, reason)])
        return findings
    say("Restarting from dispersed prices.")
    found = [restart(own, surprise, restarts, allowed, team) for own, surprise, _ in solutions]
    findings.add(_of_restarts([one for each in found for one in each], allowed))
    return findings


def _inputs(result: Result | None) -> tuple[EconomyConfig, Mapping[str, Demography]]:
    """The stored config and demography. A sweep may keep too little, and then data are read."""
    assert result is not None
    config = parse_economy(parse_document(result.config, "the stored config", Path.cwd()))
    if table := _whole_demography(result.tables.get("demography"), config):
        return config, stored_demographies(table)
    try:
        return config, build_demographies(config)
    except InputError as error:
        raise InputError(
            f"Its demography is not stored, so the data files are needed where they were. {error}"
        ) from None


def _whole_demography(table: Table | None, config: EconomyConfig) -> Table | None:
    years = list(range(config.time.first_year, config.time.last_year + 1))
    has_children = any(config.preferences_of(name).household_size for name in config.regions)
    needed = {"population", "survival", *["fertility"] * has_children}
    is_whole = table and needed <= set(table.variables) and table["year"].tolist() == years
    return table if table and is_whole and table["region"].tolist() == [*config.regions] else None


def _demographic_faults(demographies: Mapping[str, Demography]) -> Iterator[str]:
    for name, own in demographies.items():
        if not (np.isfinite(own.population) & (own.population >= 0)).all():
            yield f"region {name} has a population that is negative or no number"
        if not ((own.survival >= 0) & (own.survival <= 1)).all():
            yield f"region {name} has a survival that is no probability"


def _solve_again(
    economy: Economy, stored: Mapping[str, Table], allowed: float, team: Team, findings: Findings
) -> list[tuple[Solution, Surprise, str]]:
    """Compare the stored tables, and give each solution with its surprise and a name."""
    baseline, reform, compensated = solve_sides(economy, team)
    if again := build_result(baseline, reform, team, compensated):
        findings.add(compare(stored, again.tables, allowed))
    if reform is None or economy.config.reform is None:
        return [(baseline, None, "")]
    year = economy.config.reform.announced
    surprise = (year, baseline) if year else None
    sides = [(baseline, None, "baseline, "), (reform, surprise, "reform, ")]
    return [*sides, (compensated, surprise, "compensated, ")] if compensated else sides


def _of_households(found: Survey) -> Iterator[Finding]:
    doubts, plans = found.doubts, f"of {found.plans} plans"
    counts = [
        (
            "several roots on the training grid",
            sum(doubt.ambiguous_ages > 0 for doubt in doubts),
            f"{plans}, with {GRID_POINTS} points at each age",
        ),
        (
            "other roots from the ±50% box",
            sum(doubt.in_box for doubt in doubts),
            f"{plans}, with {len(BOX)} starts each",
        ),
        ("several roots in the whole range", sum(doubt.roots > 1 for doubt in doubts), plans),
    ]
    if not found.plans:
        yield Finding("a better plan", 0, 0, "training is fixed, so each plan is the only optimum")
        return
    yield from (Finding(check, count, np.nan, detail) for check, count, detail in counts)
    yield Finding("a better plan", sum(doubt.has_better for doubt in doubts), 0, plans)


def _of_restarts(restarts: Sequence[Restart], allowed: float) -> Iterator[Finding]:
    check, ended = _RESTARTS, [each for each in restarts if each.distance >= 0]
    if not ended:
        yield Finding(check, np.nan, allowed, f"{len(restarts)} restarts, of which none ended")
        return
    far = max(ended)
    detail = (
        f"{len(ended)} of {len(restarts)} restarts end here, from imbalances of up to "
        f"{max(each.imbalance for each in ended):.2g}"
    )
    if far.distance > allowed:
        detail = (
            f"a restart ends elsewhere: region {far.region}, year {far.year}; interest rates "
            f"differ by up to {far.rate_gap:.2g} points"
        )
    yield Finding(check, far.distance, allowed, detail)
