"""The summary that is printed after a run."""

from collections.abc import Iterator, Mapping

import numpy as np

from hpcolg.early_retirement.equilibrium.solution import RetirementSolution
from hpcolg.results.summary import aligned
from hpcolg.results.tables import Table

_ROWS = {
    "life_expectancy": ".1f",
    "population_growth": "z.2%",
    "retirement_age": ".2f",
    "eligibility_age": ".2f",
    "labour_tax": "z.2%",
    "poll_tax": "z.4g",
    "output": ".4g",
    "consumption": ".4g",
    "assets": "z.4g",
    "debt": "z.4g",
    "foreign_assets": "z.4g",
}


def summary(solution: RetirementSolution, tables: Mapping[str, Table]) -> str:
    """The steady states, the reform, and who loses by it."""
    reform, states = solution.initial.economy.config.reform, tables["steady_states"]
    shown = 2 if reform else 1
    rows = [["steady state, per head", *states["state"][:shown]]]
    for name, style in _ROWS.items():
        rows.append([name.replace("_", " "), *(format(x, style) for x in states[name][:shown])])
    gaps = (f"{name.replace('_', ' ')} {gap:.0e}" for name, gap in solution.audit.items())
    findings = "\n".join(_findings(solution, tables))
    return f"{aligned(rows)}\n\n{findings}\n\nLargest gaps in the audit: {', '.join(gaps)}."


def _findings(solution: RetirementSolution, tables: Mapping[str, Table]) -> Iterator[str]:
    reform, final = solution.initial.economy.config.reform, solution.final
    outcome = {name: tables["outcome"][name][0] for name in tables["outcome"].variables}
    if reform:
        before, after = (format(x, _ROWS[reform.key]) for x in tables["steady_states"][reform.key])
        yield (
            f"Solvency: the {reform.instrument.replace('-', ' ')} goes from {before} to {after} in "
            f"year {reform.year:g}."
        )
        yield (
            f"Welfare, as a share of consumption: {outcome['future_cev']:+z.3%} if born after the "
            f"reform; lowest {outcome['lowest_cev']:+z.3%}, if born in year "
            f"{outcome['lowest_cev_born']:z.1f}."
        )
    if not np.isnan(born := outcome["pivotal_cohort"]):
        older, younger = solution.generations.retirement_of(born + np.array([-1e-6, 1e-6]))
        yield (
            f"The pivotal cohort is born in year {born:z.2f}: those just older retire at "
            f"{older:.2f}, those just younger at {younger:.2f}."
        )
    if final.retirement == final.policy.eligibility_age:
        yield "In the long run everyone retires at the eligibility age: the early-retirement trap."
    else:
        side = "before" if final.retirement < final.policy.eligibility_age else "after"
        yield f"In the long run everyone retires {side} the eligibility age."
