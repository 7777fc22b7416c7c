"""A whole cohort by IPOPT, under the laws of `stated_pensions`, at a solved economy's prices.

It plans at entry, and again at a surprise from the stocks that its own first plans left. Amounts
are in units of productivity at entry, and so is utility. Technology is that of `made_up_document`.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import casadi
import numpy as np
from life_in_levels import BETA, DELTA, ENTRY, PSI, XI, lifetime_utility, survival_of
from persistent_shocks import movers
from scipy.optimize import brentq
from scipy.special import softmax
from stated_pensions import AGES, Law
from stated_problem import IPOPT
from support import made_up_economy

from hpcolg.equilibrium.solve import solve_sides
from hpcolg.outcomes.outcome import build_result

PENSION, CHOICE = "regions.home.pension", "regions.home.retirement_choice"
ANNOUNCED = 1990
FORMULAS = "flat", "earnings-points", "earnings-linked", "notional-accounts"


class Solved:
    """A made-up economy that ages from 1940, with some keys of its pension and of a reform's."""

    def __init__(self, pension=None, reform=None, more=None, **demography):
        table = {"contribution_rate": 0.11, "retirement_age": 65} | (pension or {})
        overrides = {"time.last_year": 2100, "solver.tolerance": 1e-10, "welfare": None}
        overrides[PENSION] = {key: value for key, value in table.items() if value is not None}
        if reform:
            overrides |= {"reform.announced": ANNOUNCED, f"reform.{PENSION}": reform}
        self.economy = made_up_economy(overrides | (more or {}), {"home": demography})
        self.sides = [side for side in solve_sides(self.economy)[:2] if side]
        self.tables = build_result(*[*self.sides, None][:2]).tables

    @cached_property
    def laws(self):
        economy, tables = self.economy, self.tables
        demography = economy.demographies["home"]
        if not economy.reformed:
            return [Law(economy.config, demography, tables["aggregates"])]
        old = Law(economy.config, demography, tables["baseline"])
        announced = economy.config.reform.announced
        old.other = Law(economy.reformed.config, demography, tables["aggregates"], old, announced)
        return [old, old.other]

    @cached_property
    def plans(self):
        """For each side, the economy's own plans `[plan, age, year]` in the years solved."""
        years, found = self.economy.timeline.solved, []
        for side in self.sides:
            households = side.economy.regions[0].households
            tables = households.plans(side.path.records[0])
            tables["assets"] = tables["savings"] * households.deflator
            found.append({name: table[0, ..., years] for name, table in tables.items()})
        return found

    def along(self, side, entered):
        """One cohort's `[plan, age]`, without the parts that are empty."""
        ages = AGES - ENTRY
        years = entered + ages - self.economy.timeline.first_year
        own = {name: table[:, ages, years] for name, table in self.plans[side].items()}
        return {name: table[own["share"][:, 0] > 0] for name, table in own.items()}

    def earlier_earnings(self, entered):
        """The baseline's mean earnings, per hour or per worker as the reform's formula has them."""
        plans, (old, new) = self.plans[0], self.laws
        heads = plans["hours"]
        if new.rules.formula in ("earnings-linked", "notional-accounts"):
            heads = np.minimum(heads / 0.05, 1.0)
        people = old.demography.population[: heads.shape[-1], AGES]
        count = np.einsum("pat,pat,ta->t", plans["share"], heads, people)
        return old.wage_bill(entered) / count[entered + AGES - ENTRY - old.demography.years[0]]


@dataclass(frozen=True)
class Stocks:
    """At the start of an age."""

    age: int
    assets: float
    human_capital: float
    past: np.ndarray  # effective labour at each earlier age, from which pension points follow

    @classmethod
    def pooled(cls, stocks, weights):
        names = "assets", "human_capital", "past"
        means = (np.average([getattr(s, name) for s in stocks], 0, weights) for name in names)
        return cls(stocks[0].age, *means)


AT_ENTRY = Stocks(ENTRY, 0.0, 1.0, np.zeros(len(AGES)))


@dataclass(frozen=True)
class Plan:
    """By age. Entries before the age at which it was made are 0, except those of `labour`."""

    exit: int
    consumption: np.ndarray
    hours: np.ndarray
    training: np.ndarray
    human_capital: np.ndarray
    labour: np.ndarray
    assets: np.ndarray
    pension: np.ndarray  # after tax

    def stocks(self, age):
        own = self.assets[age - ENTRY], self.human_capital[age - ENTRY]
        return Stocks(age, *own, np.where(age > AGES, self.labour, 0.0))


@cache
def _optimiser(count, work, lines, sigma):
    """For `count` years to live and `work` to work. Costs and incomes are present values."""
    learn = max(work - 1, 0)  # training in the last working year can earn nothing
    unknown = {"log_c": count, "hours": work, "e": learn, "h": learn, "benefit": min(lines, 1)}
    given = {"weight": count, "cost": count, "pay": work, "accrual": work}
    given |= {"intercept": lines, "slope": lines, "paid": 1, "wealth": 1, "h0": 1}
    x, p = ({name: casadi.SX.sym(name, n) for name, n in own.items()} for own in (unknown, given))
    h = casadi.vertcat(p["h0"], x["h"])
    labour = x["hours"] * h if work else casadi.SX(0, 1)
    busy = x["hours"] + casadi.vertcat(x["e"], np.zeros(work - learn))
    c, leisure = casadi.exp(x["log_c"]), casadi.vertcat(1 - busy, np.ones(count - work))
    income = p["wealth"] + casadi.dot(p["pay"], labour) + p["paid"] * casadi.sum1(x["benefit"])
    constraints = [income - casadi.dot(p["cost"], c)]
    if learn:
        constraints.append((1 - DELTA) * h[:-1] + XI * (h[:-1] * x["e"]) ** PSI - x["h"])
    if lines:
        account = casadi.dot(p["accrual"], labour)
        constraints.append(p["intercept"] + p["slope"] * account - x["benefit"])
    problem = {
        "x": casadi.vertcat(*x.values()),
        "p": casadi.vertcat(*p.values()),
        "f": -100 * lifetime_utility(p["weight"], c, leisure, sigma),
        "g": casadi.vertcat(*constraints),
    }
    solver, counts = casadi.nlpsol("household", "ipopt", problem, IPOPT), list(unknown.values())

    def solve(**values):
        found = solver(
            x0=np.repeat([0.0, 0.3, 0.15, 2.5, 0.1], counts),
            p=np.hstack([values[name] for name in given]),
            lbx=np.repeat([-np.inf, 0.0, 0.0, 0.0, -np.inf], counts),
            lbg=0.0,
            ubg=np.repeat([0.0, np.inf], [1 + learn, lines]),
        )
        assert solver.stats()["success"], solver.stats()["return_status"]
        return np.split(found["x"].full()[:, 0], np.cumsum(counts)[:-1])[:3]

    return solve


class Cohort:
    """Those who enter in one year. Side 0 is the baseline, and side 1 the reform."""

    def __init__(self, solved, entered):
        self.solved, self.entered, self.laws = solved, entered, solved.laws
        law = self.laws[0]
        self.sigma, self.choice = law.config.preferences.sigma, law.region.retirement_choice
        survival = survival_of(law.demography, entered)
        self.weights = np.cumprod(np.append(1.0, BETA * survival[:-1]))
        self.unit = law.path("productivity", entered)[0]
        self.level = law.path("productivity", entered) / self.unit
        self.now = max(self.laws[-1].age_at_news(entered), ENTRY)

    def best(self, side, plan, stocks=AT_ENTRY):
        """The best life with one retirement age, from a start that knows nothing of the answer."""
        law, entered, first = self.laws[side], self.entered, stocks.age - ENTRY

        def path(name):
            return law.path(name, entered)

        earlier = self.solved.earlier_earnings(entered) if side else None
        rights = law.rights(entered, plan, stocks.past, earlier)
        exit_age = law.careers(entered)[plan].exit
        count, work = len(AGES) - first, max(exit_age - stocks.age, 0)
        gross = 1 + (1 - path("capital_tax")) * path("interest_rate")
        wage = path("wage") * self.level * (1 - path("contribution_rate") - path("labour_tax"))
        cash = path("transfer_output_ratio") * path("output_per_adult")
        other = (gross * path("transfer") + cash) * self.level
        if law.config.bequests.rule == "heirs":  # taken as given, as prices are
            own = {name: table[plan] for name, table in self.solved.along(side, entered).items()}
            other += own["inheritance"] * self.level
            if self.choice:  # but for those of the young's own plan, which are a return on savings
                table, ages = self.solved.tables["households"], AGES - ENTRY
                at = 0, ages, entered + ages - table["year"][0]
                rate = table["deaths"][at] / table["population"][at]
                extra = gross * rate * (ages < law.config.bequests.generation_gap)
                other, gross = other - extra * own["assets"] * self.level, gross + extra
        cost, kept = 1 + path("consumption_tax"), (1 - path("pension_tax")) / self.unit
        ahead, price = slice(first, None), gross[first] / np.cumprod(gross[first:])
        intercepts, slopes = np.reshape(rights.lines, (-1, 2)).T
        log_c, hours, training = _optimiser(count, work, len(slopes), self.sigma)(
            weight=self.weights[ahead] / self.weights[first],
            cost=price * cost[ahead],
            pay=(price * wage[ahead])[:work],
            accrual=rights.accrual[ahead][:work] / self.unit,
            intercept=(intercepts + slopes * (rights.accrual @ stocks.past)) / self.unit,
            slope=slopes,
            paid=price @ (kept * rights.paid)[ahead] * self.unit,
            wealth=stocks.assets * gross[first] + price @ (other + kept * rights.given)[ahead],
            h0=stocks.human_capital,
        )
        c, hours, training, h, assets = (
            np.pad(own, (first, count - len(own)))
            for own in (np.exp(log_c), hours, training, [stocks.human_capital], [stocks.assets])
        )
        for j in range(first, len(AGES) - 1):
            h[j + 1] = (1 - DELTA) * h[j] + XI * (training[j] * h[j]) ** PSI
        labour = stocks.past + hours * h
        pension = kept * rights.pension(labour) * (stocks.age <= AGES)
        for j in range(first, len(AGES) - 1):
            earned = wage[j] * labour[j] + other[j] + pension[j]
            assets[j + 1] = assets[j] * gross[j] + earned - cost[j] * c[j]
        return Plan(exit_age, c, hours, training, h, labour, assets, pension)

    def value(self, plan, since=ENTRY, rise=0.0):
        """Utility from an age on, less the cost of work, with consumption raised by a share."""
        ahead = slice(since - ENTRY, None)
        lived = (1 + rise) * plan.consumption[ahead], (1 - plan.hours - plan.training)[ahead]
        utility = lifetime_utility(self.weights[ahead], *lived, self.sigma)
        if not self.choice:
            return utility
        cost = self.choice.work_cost * np.exp(self.choice.work_cost_growth * (AGES - 65))
        return utility - (self.weights * cost * (plan.exit > AGES))[ahead].sum()

    def _at_entry(self, side):
        careers = self.laws[side].careers(self.entered)
        plans = [self.best(side, n) for n in range(len(careers))]
        if not self.choice:
            return plans, np.array([career.share for career in careers])
        return plans, softmax([self.value(plan) / self.choice.taste_scale for plan in plans])

    @cached_property
    def baseline(self):
        """The plans and their shares."""
        return self._at_entry(0)

    @cached_property
    def trials(self):
        """The plan of those on each old plan under each new one that is still open to them."""
        old, now = self.baseline[0], self.now
        return {
            (i, k): self.best(1, k, own.stocks(now))
            for i, own in enumerate(old)
            for k, other in enumerate(old)
            if i == k or (self.choice and min(own.exit, other.exit) >= now)
        }

    @cached_property
    def moves(self):
        """The share `[old, new]` at a surprise, and the change in the mean taste shock."""
        (old, _), scale = self.baseline, self.choice.taste_scale
        after = np.full((len(old), len(old)), -np.inf)
        for pair, plan in self.trials.items():
            after[pair] = self.value(plan, self.now) / scale
        moves, change = movers(np.array([self.value(plan) / scale for plan in old]), after)
        return moves, change * scale

    @cached_property
    def reform(self):
        """The plans and their shares. Those who come to share a plan pool their stocks."""
        if self.now == ENTRY:
            return self._at_entry(1)
        if not self.choice:
            return list(self.trials.values()), self.baseline[1]
        stocks, moves = [plan.stocks(self.now) for plan in self.baseline[0]], self.moves[0]
        pooled = [Stocks.pooled(stocks, arrivals) for arrivals in moves.T]
        return [self.best(1, k, own) for k, own in enumerate(pooled)], moves.sum(axis=0)

    def cev(self, plans, shares):
        """The rise in the baseline's consumption that gives the mean value of some plans."""
        (old, old_shares), shocks = self.baseline, 0.0
        if self.choice and self.now > ENTRY:
            shocks = self.moves[1]
        elif self.choice:
            entropy = old_shares @ np.log(old_shares) - shares @ np.log(shares)
            shocks = self.choice.taste_scale * entropy
        reached = shares @ [self.value(plan, self.now) for plan in plans] + shocks

        def gap(rise):
            return old_shares @ [self.value(plan, self.now, rise) for plan in old] - reached

        return brentq(gap, -0.9, 3.0, xtol=1e-14)

    def gaps(self):
        """The largest gaps to the economy's own plans, on the last side, in detrended units."""
        side = len(self.laws) - 1
        (plans, shares), ahead = self.reform if side else self.baseline, self.now <= AGES
        own = self.solved.along(side, self.entered)
        gaps = {"share": np.abs(own["share"][:, ahead] - shares[:, None]).max()}
        for name in own.keys() & {"consumption", "hours", "training", "pension"}:
            per = self.level if name in ("consumption", "pension") else 1.0
            expected = np.array([getattr(plan, name) for plan in plans]) / per
            gaps[name] = np.abs(own[name] - expected)[:, ahead].max()
        if side:
            table = self.solved.tables["reform"]
            (cev,) = table["cev"][0, table["born"] == self.entered - ENTRY]
            gaps["cev"] = abs(cev - self.cev(plans, shares))
        return gaps
