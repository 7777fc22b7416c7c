"""The household of Sánchez-Romero and Prskawetz (2015), equations (7)-(12) and (22), for IPOPT.

It is written in levels from a result's tables, and shares no code with the kernels.
"""

import casadi
import numpy as np

from hpcolg.economy.household_size import household_size

IPOPT = {
    "print_time": False,
    "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-12, "bound_relax_factor": 0.0},
}


class StatedProblem:
    """One type and cohort of a one-region result, at the result's prices and bequests."""

    def __init__(self, economy, result, kind, born):
        self.config = config = economy.config
        ((name, self.region),) = config.regions.items()
        self.demography, self.kind, self.born = economy.demographies[name], kind, born
        self.ages = np.arange(config.ages.entry, config.ages.last + 1)
        self.years = born + self.ages
        self.paths, self.lives = result.tables["aggregates"], result.tables["households"]
        self.working = int(self.for_cohort(self.region.pension.retirement_age)) - self.ages[0]
        self.level = self.path("productivity") / self.path("productivity")[0]

    def for_cohort(self, schedule):
        return float(schedule.at(self.years[0]))

    def path(self, name):
        return self.paths[name][0, self.years - self.paths["year"][0]]

    def life(self, name, older=0):
        """Along the life of the cohort born `older` years before; 0 once that has ended."""
        table = self.lives[name][0, self.lives["type"].tolist().index(self.kind)]
        table = np.pad(table, ((0, older), (0, 0)))
        return table[self.ages - self.ages[0] + older, self.years - self.lives["year"][0]]

    def bequests(self):
        if self.config.bequests.rule == "everyone":
            return self.path("transfer") * self.level
        gap = self.config.bequests.generation_gap
        parents = self.life("assets", gap) * self.life("deaths", gap)
        peers = self.life("assets") * self.life("deaths") * (self.ages < self.ages[0] + gap)
        return (parents + peers) / self.life("population") * self.level

    def of_demography(self, table, ages):
        return table[self.born + ages - self.demography.years[0], ages]

    def utility_weights(self):
        frailty = self.region.types[self.kind].frailty
        hazard = -np.log(self.of_demography(self.demography.survival, self.ages))
        hazard *= np.exp(frailty.at(self.years)) if frailty else 1.0
        return np.cumprod([1.0, *(self.config.preferences.beta * np.exp(-hazard[:-1]))])

    def household_size(self):
        if not self.config.preferences.household_size:
            return np.ones(len(self.ages))
        return self.of_demography(household_size(self.demography, self.ages[0]).T, self.ages)

    def benefit_ceilings(self, earnings):
        """The benefit is at most each of these, and so in the optimum the least of them."""
        rules, working = self.region.pension, self.working
        mean = self.path("wage") * self.path("earnings_index") * self.level
        if rules.formula == "notional-accounts":
            weights = self.path("contribution_rate")
        elif rules.accrual_weights:
            weights = rules.accrual_weights.at(self.ages)
        else:
            counts = self.ages >= self.ages[working] - rules.averaging_years
            weights = counts * (self.years >= (rules.start_year or 0)) / rules.averaging_years
        account = 0.0
        for j in range(working):
            account = account * (mean[j + 1] / mean[j]) + earnings[j] * weights[j]
        if rules.formula == "notional-accounts":
            remaining = np.arange(self.ages[working], self.demography.ages[-1] + 1)
            survival = self.of_demography(self.demography.survival, remaining)
            return [account / (0.5 + np.cumprod(survival).sum())]
        late = self.ages[working] - self.for_cohort(rules.normal_age)
        factor = 1 + late * self.for_cohort(rules.early_penalty if late < 0 else rules.late_credit)
        ceilings, reached, start = [], 0.0, 0.0
        for rate, end in zip(rules.marginal_rates, [*rules.bend_points, 0.0], strict=True):
            ceilings.append(((account - start) * rate + reached) * factor)
            reached, start = reached + rate * (end * mean[working] - start), end * mean[working]
        return ceilings

    def solve(self):
        """The best plan from a start that knows nothing of the answer, detrended."""
        tastes, learning = self.config.preferences, self.region.human_capital
        xi = self.for_cohort(self.region.types[self.kind].xi or learning.xi)
        psi, delta = self.for_cohort(learning.psi), self.for_cohort(learning.delta)
        ages, working, size = len(self.ages), self.working, self.household_size()
        # Training in the last working year can earn nothing, so it is not among the unknowns.
        lengths = {"log_c": ages, "hours": working, "e": working - 1, "h": working - 1, "b": 1}
        unknowns = [casadi.SX.sym(name, length) for name, length in lengths.items()]
        log_c, hours, e, later_h, benefit = unknowns
        h, retired = casadi.vertcat(1.0, later_h), np.zeros(ages - working)

        leisure = casadi.vertcat(1 - hours - casadi.vertcat(e, 0.0), 1 + retired)
        log_bundle = tastes.phi * log_c + (1 - tastes.phi) * casadi.log(leisure)
        felicity = casadi.exp((1 - tastes.sigma) * log_bundle) / (1 - tastes.sigma)
        earnings = h * hours * (self.path("wage") * self.level)[:working]
        income = casadi.vertcat(
            earnings * (1 - self.path("contribution_rate")[:working]),
            benefit * self.path("benefit_rate")[working:],
        )
        returns = 1 + self.path("interest_rate")
        saving = income + returns * self.bequests() - casadi.exp(log_c) * size
        equal = casadi.vertcat(
            casadi.dot(1 / np.cumprod(returns), saving),
            (1 - delta) * h[:-1] + xi * (h[:-1] * e) ** psi - later_h,
        )
        slack = casadi.vertcat(*self.benefit_ceilings(earnings)) - benefit

        problem = {
            "x": casadi.vertcat(*unknowns),
            "f": -100 * casadi.dot(self.utility_weights(), felicity),
            "g": casadi.vertcat(equal, slack),
        }
        optimiser = casadi.nlpsol("household", "ipopt", problem, IPOPT)
        counts = list(lengths.values())
        found = optimiser(
            x0=np.repeat([0.0, 0.3, 0.15, 2.5, 0.1], counts),
            lbx=np.repeat([-np.inf, 0.0, 0.0, 0.0, -np.inf], counts),
            lbg=0.0,
            ubg=np.repeat([0.0, np.inf], [equal.numel(), slack.numel()]),
        )
        assert optimiser.stats()["success"], optimiser.stats()["return_status"]
        log_c, hours, e, _, benefit = np.split(found["x"].full()[:, 0], np.cumsum(counts)[:-1])
        paid = self.path("benefit_rate") * benefit * (np.arange(ages) >= working)
        return {
            "consumption": size * np.exp(log_c) / self.level,
            "hours": np.pad(hours, (0, ages - working)),
            "training": np.pad(e, (0, ages - working + 1)),
            "pension": paid / self.level,
        }

    def largest_gap(self):
        return max(np.abs(plan - self.life(name)).max() for name, plan in self.solve().items())
