"""Check the scenarios of a finished sweep. Each rank takes whole scenarios."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

from hpcolg import models
from hpcolg.checks.findings import Finding, Findings, some_of
from hpcolg.errors import InputError
from hpcolg.parallel.team import SOLO, Team
from hpcolg.results.result import Result
from hpcolg.sweeps.listing import column_name
from hpcolg.sweeps.stored import scenario_result, stored_plan

_SECONDS_BETWEEN_LINES = 5.0


def check_sweep(
    sweep: Result, wanted: Sequence[int], restarts: int, team: Team, say: models.Say
) -> Findings:
    """The worst finding of each check, on all ranks. If none are `wanted`, all are checked."""
    plan, model = stored_plan(sweep), models.named(sweep.model)
    drawn = {key for axis in plan.axes if axis.kind == "sample" for key in axis.keys}
    status = sweep.tables["scenarios"]["status"]
    for n in wanted:
        plan.require(n)
    chosen = sorted(set(wanted)) or range(len(status))
    solved = [n for n in chosen if status[n] == "solved"]
    mine, said_at = Findings(), time.monotonic()
    for position in range(team.rank, len(solved), team.size):
        n = solved[position]
        try:
            found = model.check(scenario_result(sweep, n), restarts, SOLO, lambda _: None)
            found.add([_listed_values(sweep, plan.overrides(n), drawn, n)])
            mine.absorb(found, n)
        except InputError as error:
            mine.obstacle = mine.obstacle or f"Scenario {n} cannot be checked. {error}"
        if time.monotonic() - said_at > _SECONDS_BETWEEN_LINES:
            say(f"Checked about {position + 1} of {len(solved)} scenarios.")
            said_at = time.monotonic()

    findings = Findings()
    for own in team.all_gather(mine):
        findings.absorb(own)
    findings.notes.append(f"Each line shows the worst of {len(solved)} scenarios.")
    if unsolved := [n for n in chosen if status[n] != "solved"]:
        findings.notes.append(f"The sweep has no results to check for {some_of(unsolved)}.")
    if not solved:
        findings.add([Finding("scenarios without results", len(unsolved), 0)])
    return findings


def _listed_values(sweep: Result, given: Mapping[str, Any], drawn: set[str], n: int) -> Finding:
    """Whether the `scenarios` table shows the numbers that the job gives a scenario.

    Those that were drawn or fitted are taken from that table, so solving again tests them.
    """
    columns = sweep.tables["scenarios"].variables
    numbers = {key: value for key, value in given.items() if type(value) in (int, float)}
    listed = {
        key: column.values[n].item()
        for key in numbers.keys() - drawn
        if (column := columns.get(column_name(key))) and column.values.dtype.kind in "if"
    }
    wrong = sorted(key for key, value in listed.items() if value != numbers[key])
    return Finding("table scenarios", len(wrong), 0, ", ".join(wrong))
