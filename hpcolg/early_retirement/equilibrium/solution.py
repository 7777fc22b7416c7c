"""From an economy to its audited solution."""

from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import NEW
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.equilibrium.audit import audit, audit_dates
from hpcolg.early_retirement.equilibrium.generations import Generations
from hpcolg.early_retirement.equilibrium.paths import transition
from hpcolg.early_retirement.equilibrium.solvency import restore_solvency
from hpcolg.early_retirement.equilibrium.steady_state import RetirementSteadyState, initial_state


@dataclass(frozen=True)
class RetirementSolution:
    """`paths` go by year from 0. `fiscal_gap` is what the shock would cost without the reform."""

    initial: RetirementSteadyState
    final: RetirementSteadyState
    generations: Generations
    fiscal_gap: float
    paths: dict[str, Floats]
    audit: dict[str, float]


# Plans that cannot be afforded are marked by NaN or infinity, and handled.
@np.errstate(all="ignore")
def solve_economy(economy: OpenEconomy) -> RetirementSolution:
    """Raises NoEquilibriumError for no steady state, no solvent reform, or a failed audit."""
    last_year = economy.config.time.last_year
    initial = initial_state(economy)
    generations, gap = restore_solvency(initial)
    years = np.arange(last_year + 1.0)
    dates = np.append(years, audit_dates(last_year, generations.reform.year))
    paths = transition(generations, dates)
    final = RetirementSteadyState(economy, generations.reform.after, NEW)
    yearly = {name: values[: len(years)] for name, values in paths.items()}
    return RetirementSolution(initial, final, generations, gap, yearly, audit(generations, paths))
