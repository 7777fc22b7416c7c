"""The tables of Ludwig, Schelkle and Vogel (2010), from `us` with the paper's inputs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.elasticities import hours_responses
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Cell, Replication, with_repeats_marked
from hpcolg.replication.ludwig.figures import figures
from hpcolg.replication.ludwig.inputs import paper_inputs
from hpcolg.replication.ludwig.scenarios import (
    BASE_YEAR,
    CALIBRATION_YEARS,
    CHANGING_SURVIVAL,
    CONSTANT_PENSIONS,
    FALL_IN_INTEREST,
    HELD,
    LARGEST_LOSS,
    LAST_YEAR_SHOWN,
    NEWBORN,
    PLAIN,
    TRAININGS,
    Runs,
    Scenario,
)
from hpcolg.replication.ludwig.sensitivity import sensitivities
from hpcolg.replication.variants import Run, calibration_targets, solve_variants

_FRISCH_YEARS = 1960, 2000
_AGE_GROUPS = {"ages 30 to 50": (30, 50), "ages 20 to 60": (20, 60), "all ages": (16, 90)}
_FEW_HOURS = "This mean is ruled by the youngest, whose elasticity has no bound as hours near 0."
_UNPRINTED = (
    "The paper does not print its series of productivity, depreciation and contribution rates, so "
    "others stand in. The sensitivities below show what they do to welfare and interest."
)


def replicate(team: Team) -> Replication:
    """The paper's economies with its inputs, and what the inputs do to its main results."""
    runs = solve_scenarios(paper_inputs(), team)
    return Replication(cells(runs), list(figures(runs)), list(sensitivities(runs, team)))


def solve_scenarios(inputs: Mapping[str, Any], team: Team) -> Runs:
    """The ten variants under some further overrides of `us`, each on one rank."""
    scenarios = PLAIN + CONSTANT_PENSIONS + CHANGING_SURVIVAL
    variants = {each: {**each.overrides(), **inputs} for each in scenarios}
    return solve_variants("us", variants, team, _frisch)


def cells(runs: Runs) -> list[Cell]:
    """The paper's numbers beside those of the runs."""
    targets = calibration_targets(runs[Scenario()], CALIBRATION_YEARS)
    return with_repeats_marked(
        cell if cell.is_reproduced or cell.note else replace(cell, note=_UNPRINTED)
        for cell in [*_welfare(runs), *targets, *_transition(runs), *_elasticities(runs)]
    )


def _frisch(scenario: Scenario, solution: Solution, reform: Solution | None) -> Any:
    """For each span of ages, and for the economy's hours, both kinds of elasticity."""
    if scenario != Scenario():
        return None
    timeline = solution.economy.timeline
    years = slice(
        _FRISCH_YEARS[0] - timeline.first_year, _FRISCH_YEARS[1] - timeline.first_year + 1
    )
    hours, responses = (each[..., 0, :, years] for each in hours_responses(solution, 0))
    people = solution.economy.regions[0].population.people[0, :, timeline.solved][:, years]
    ages = timeline.entry_age + np.arange(timeline.ages)[:, None]
    found = {}
    for label, (low, high) in _AGE_GROUPS.items():
        at_work = (responses[0] > 0) & (ages >= low) & (ages <= high)
        each = responses[:, at_work] / hours[at_work]
        found[f"mean, {label}"] = np.average(each, axis=1, weights=people[at_work])
    found["total hours"] = ((people * responses).sum(axis=1) / (people * hours).sum(axis=0)).mean(1)
    return found


def _welfare(runs: Runs) -> Iterator[Cell]:
    def loss(run: Run) -> float:
        return run.largest_loss

    def value_of_training(run: Run) -> float:
        return float(run.living("value_of_training")[1][0])

    tables: list[tuple[str, str, Callable[[Run], float], list[Scenario], Sequence[float]]] = [
        ("Table 2", "largest loss", loss, PLAIN, LARGEST_LOSS),
        ("Table 3", "newborn", lambda run: run.newborn, PLAIN, NEWBORN),
        ("Table 4", "value of training", value_of_training, PLAIN[::2], (0.35, 0.07)),
        ("Table 5", "largest loss, constant pensions", loss, CONSTANT_PENSIONS, (-0.94, -3.47)),
        (
            "Table 6",
            "largest loss, changing survival",
            loss,
            CHANGING_SURVIVAL,
            (-6.7, -10.2, -3.0, -4.9),
        ),
        (
            "Future cohorts",
            "2030",
            lambda run: float(run.entrants()[1][2030 - BASE_YEAR]),
            PLAIN[2:],
            (-7.0, -8.0),
        ),
    ]
    for table, measure, compute, scenarios, numbers in tables:
        for scenario, published in zip(scenarios, numbers, strict=True):
            label = f"{measure} (%), {scenario.label}"
            yield Cell(table, label, published, compute(runs[scenario]), None)


def _transition(runs: Runs) -> Iterator[Cell]:
    def cell(label: str, published: float, computed: float, tolerance: float | None) -> Cell:
        return Cell("Transition", label, published, float(computed), tolerance)

    tau, rho = runs[Scenario()], runs[Scenario("constant rho")]
    yield cell(
        "replacement rate in 2005 (%)", 24.0, 100 * tau.at("replacement_rate", BASE_YEAR), None
    )
    yield cell(
        "replacement rate in 2050 (%)", 14.0, 100 * tau.at("replacement_rate", LAST_YEAR_SHOWN), 1.0
    )
    yield cell(
        "contribution rate in 2050 (%)",
        19.0,
        100 * rho.at("contribution_rate", LAST_YEAR_SHOWN),
        None,
    )
    for year, falls in FALL_IN_INTEREST.items():
        for scenario, published in zip(PLAIN, falls, strict=True):
            fall = runs[scenario].fall_in_interest(year)
            label = f"fall in interest to {year} (points), {scenario.label}"
            tolerance = None if (year, scenario.training) == (2025, "exogenous") else 0.25
            yield cell(label, published, fall, tolerance)
    for held, published in zip(HELD, (15.0, 10.0), strict=True):
        chosen, fixed = (runs[Scenario(held, training)] for training in TRAININGS)
        rise = chosen.line("average_human_capital", LAST_YEAR_SHOWN, None)[1][-1] - 100
        tolerance = None if held == "constant tau" else 2.5
        yield cell(f"rise in human capital to 2050 (%), {held}", published, rise, tolerance)
        ends = [
            run.line("output_per_adult", LAST_YEAR_SHOWN, None)[1][-1] for run in (chosen, fixed)
        ]
        yield cell(
            f"output added by training (% of 2005), {held}", published, ends[0] - ends[1], 2.5
        )
    for year, published in {BASE_YEAR: 2.2, 2025: 1.9}.items():
        growth = tau.growth(year, year)[0]
        yield cell(f"growth of output per adult in {year} (%)", published, growth, 0.2)


def _elasticities(runs: Runs) -> Iterator[Cell]:
    kinds = {"training held": (0.86, 1.10, 1.36, 1.17), "with training": (1.26, 1.79, 2.47, 1.97)}
    for k, (kind, numbers) in enumerate(kinds.items()):
        for (group, both), published in zip(runs[Scenario()].detail.items(), numbers, strict=True):
            is_missed = (kind, group) == ("with training", "mean, all ages")
            yield Cell(
                "Frisch elasticities",
                f"{kind}, {group}",
                published,
                float(both[k]),
                *((None, _FEW_HOURS) if is_missed else (round(0.1 * published, 2), "")),
            )
