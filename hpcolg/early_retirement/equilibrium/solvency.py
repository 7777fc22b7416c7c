"""The reform that makes the present value of all net taxes equal to the initial debt."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import NEW, OLD
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.economy.policy import PolicyChange
from hpcolg.early_retirement.equilibrium.generations import Generations, plan_generations
from hpcolg.early_retirement.equilibrium.steady_state import TOLERANCE, RetirementSteadyState
from hpcolg.early_retirement.numerics.roots import RootSearch, close_gap
from hpcolg.errors import NoEquilibriumError


def discounted_births(economy: OpenEconomy, person_years: Floats | float) -> Floats | float:
    """The present value of all later births, from that of the years left to the living."""
    birth_rate, own_years = economy.demographies[NEW].birth_rate, economy.annuities_from(0.0)[NEW]
    return person_years * float(birth_rate / (1.0 - birth_rate * own_years))


def _person_years(economy: OpenEconomy) -> float:
    """The present value of the years left to those alive at the shock, per head."""
    old, own_years = economy.demographies[OLD], float(economy.annuities_from(0.0)[OLD])
    return (1.0 - old.birth_rate * own_years) / (economy.interest_rate - old.growth)


def fiscal_gap(generations: Generations) -> float:
    """Initial debt less the present value of all net taxes, per head; NaN if some cannot pay."""
    if not generations.level.min() > 0:
        return np.nan
    cohorts, taxes, economy = generations.cohorts, generations.taxes, generations.initial.economy
    sizes = economy.population.births(cohorts.born, cohorts.law) * generations.weights.ravel()
    sizes *= np.exp(-economy.interest_rate * cohorts.born)
    after_reform = discounted_births(economy, _person_years(economy)) - sizes @ (cohorts.law == NEW)
    return float(generations.initial.flows["debt"] - sizes @ taxes - after_reform * taxes[-1])


def restore_solvency(initial: RetirementSteadyState) -> tuple[Generations, float]:
    """Everyone's plans under the config's reform, and the gap that there is without any reform."""
    economy, asked = initial.economy, initial.economy.config.reform
    plans = cache(partial(plan_generations, initial))
    unchanged = PolicyChange(initial.policy, initial.policy, asked.year if asked else 0.0)
    unreformed_gap = fiscal_gap(plans(unchanged))
    if asked is None:
        return plans(unchanged), unreformed_gap
    given = asked.model_dump(include=set(initial.policy.instruments), exclude_none=True)

    def reform(value: float) -> PolicyChange:
        changes: dict[str, Any] = given | {asked.key: value}
        return replace(unchanged, after=replace(initial.policy, **changes))

    # A first guess takes the tax base to be the present value of the years lived after the reform.
    old, new = economy.demographies
    rate, wage = economy.interest_rate, economy.typical_wage
    years = np.exp((new.growth - rate) * asked.year) / (rate - new.growth)
    policy, benefit = initial.policy, initial.policy.pension.benefit
    retiring = old.share(policy.eligibility_age)
    reach = (wage + benefit + abs(policy.poll_tax)) * 2
    base, bounds = {
        "poll_tax": (1.0, (-reach, reach)),
        "labour_tax": (economy.wage * initial.flows["employment"], (-1.0, 0.999)),
        "eligibility_age": (retiring * (benefit + policy.labour_tax * wage), (0.0, 100.0)),
    }[asked.key]
    search = close_gap(
        lambda value: fiscal_gap(plans(reform(value))),
        getattr(policy, asked.key),
        -float(base * years),
        bounds,
        10 * TOLERANCE * wage * max(years, 1.0),
    )
    if not search.found:
        raise NoEquilibriumError(
            f"The {asked.instrument.replace('-', ' ')} cannot restore solvency: "
            f"{_cause_of_failure(search, bounds)}. Choose another reform.instrument, an earlier "
            "reform.year, or a smaller shock."
        )
    return plans(reform(search.value)), unreformed_gap


def _cause_of_failure(search: RootSearch, bounds: tuple[float, float]) -> str:
    if search.jumps:
        return (
            f"at {search.value:.4g} the best retirement age of all future cohorts jumps, and the "
            "budget jumps past balance"
        )
    if np.isnan(search.gap):
        return "at every value tried, some cohort is left with nothing to consume"
    return (
        f"of the affordable values tried from {bounds[0]:.3g} to {bounds[1]:.3g}, the best is "
        f"{search.value:.4g}, which leaves a {'shortfall' if search.gap > 0 else 'surplus'} of "
        f"{abs(search.gap):.3g} per head in present value"
    )
