"""Check a stored result: solve it again, and try every retirement age on a fine grid."""

from pathlib import Path

import numpy as np

from hpcolg.config.document import parse_document
from hpcolg.config.early_retirement import Shock
from hpcolg.early_retirement import model
from hpcolg.early_retirement.demography.mortality import Mortality
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.equilibrium.audit import CHECKS
from hpcolg.early_retirement.equilibrium.generations import Generations
from hpcolg.early_retirement.equilibrium.solution import solve_economy
from hpcolg.early_retirement.outcomes.tabulation import tabulate
from hpcolg.results.labels import at_labels
from hpcolg.results.result import Result
from hpcolg.results.tables import Table

_ALLOWED_DIFFERENCE, _ALLOWED_GAIN = 1e-5, 1e-7
_AGES_A_YEAR = 20


def check(result: Result) -> list[tuple[str, float, float]]:
    """What was checked, the gap found, and the gap allowed."""
    solution = solve_economy(_economy_of(result))
    fresh = tabulate(solution)
    rows = [(name.replace("_", " "), gap, CHECKS[name][0]) for name, gap in solution.audit.items()]
    rows += [
        (f"stored {name}", _difference(table, fresh[name]), _ALLOWED_DIFFERENCE)
        for name, table in result.tables.items()
        if name in fresh and name != "audit"
    ]
    return [*rows, ("a better retirement age", best_gain(solution.generations), _ALLOWED_GAIN)]


def _economy_of(result: Result) -> OpenEconomy:
    """Fitted mortality is taken as stored, since its life table may have moved."""
    config = model.parse(parse_document(result.config, "its config", Path.cwd()))
    shock, states = config.shock or Shock(), result.tables.get("steady_states")
    fitted = any(law and law.is_fitted for law in (config.demography.mortality, shock.mortality))
    names = ("mu0", "mu1", "mu2")
    if not fitted or states is None or not states.variables.keys() >= set(names):
        return model.build(config)
    laws = (Mortality(*(float(states[name][n]) for name in names)) for n in range(2))
    births = Shock(birth_rate_factor=shock.birth_rate_factor)
    return OpenEconomy(config.model_copy(update={"shock": births}), next(laws), next(laws))


def _difference(stored: Table, fresh: Table) -> float:
    """The largest, as a share of the variable's size or of one. A sweep may keep other labels."""

    def of(name: str) -> float:
        dims = stored.variables[name].dims
        if dims != fresh.variables[name].dims:
            return np.inf
        old, new = stored[name], at_labels(fresh, name, {dim: stored[dim] for dim in dims})
        if (np.isfinite(old) != np.isfinite(new)).any():
            return np.inf
        old, new = old[np.isfinite(new)], new[np.isfinite(new)]
        return float(np.abs(old - new).max(initial=0.0) / np.abs(new).max(initial=1.0))

    return max((of(name) for name in stored.variables if name in fresh.variables), default=0.0)


@np.errstate(all="ignore")
def best_gain(generations: Generations) -> float:
    """The most that any yearly cohort gains from another age, as a share of its consumption."""
    initial, economy = generations.initial, generations.initial.economy
    born = np.arange(generations.reform.year, -initial.retirement, -1.0)
    cohorts = initial.cohorts_at_shock(generations.reform, born)
    latest = economy.latest_retirement[cohorts.law]
    grid = np.arange(economy.latest_retirement.max() * _AGES_A_YEAR + 1) / _AGES_A_YEAR
    others, chosen = grid[:, None].clip(cohorts.age, latest), generations.retirement_of(born)
    as_good = cohorts.level_for(
        cohorts.level(chosen), cohorts.disutility(others) - cohorts.disutility(chosen)
    )
    return float(np.fmax.reduce(cohorts.level(others) / as_good - 1.0, axis=None, initial=0.0))
