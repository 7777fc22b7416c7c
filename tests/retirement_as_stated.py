"""The household problem of Heijdra and Romp as the paper states it, by plain sums and searches.

It shares no code with the package, and is what the early-retirement model is tested against.
"""

import tomllib
from dataclasses import dataclass

import numpy as np
from scipy import optimize

import hpcolg

BUST = {"shock": {"birth_rate_factor": 0.75}, "reform.year": 20}
STEADY = {"shock": None, "reform": None}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_LAST_AGE = 160


def solved(*changes, **more):
    overrides = {key: value for change in (*changes, more) for key, value in change.items()}
    return hpcolg.solve(hpcolg.load("early-retirement", overrides))


def value(result, table, name, **labels):
    """One number of a result, without xarray."""
    table = result.tables[table]
    index = [
        table[dim].tolist().index(labels[dim]) if dim in labels else 0
        for dim in table.variables[name].dims
    ]
    return float(table[name][tuple(index)])


def by_age(given, ages):
    if not isinstance(given, dict):
        return np.full(np.shape(ages), float(given))
    knots = sorted((int(age), level) for age, level in given.items() if age != "between")
    if given.get("between") == "linear":
        return np.interp(ages, *zip(*knots, strict=True))
    levels = np.full(np.shape(ages), float(knots[0][1]))
    for age, level in knots:
        levels[ages >= age] = level
    return levels


@dataclass
class Cohort:
    """Born at a date, in the economy and under the reform of a result. It plans at `age`."""

    result: object
    born: float
    reformed: bool = True
    age: float | None = None
    assets: float = 0.0

    def __post_init__(self):
        self.config = tomllib.loads(self.result.config)
        self.states = self.result.tables["steady_states"]
        self.law = [self.states[name][int(self.born >= 0)] for name in ("mu0", "mu1", "mu2")]
        self.rate = self.config["production"]["interest_rate"]
        self.theta, self.sigma = (self.config["preferences"][key] for key in ("theta", "sigma"))
        self.change = self.config["reform"]["year"] - self.born if self.reformed else np.inf
        if self.age is None:
            self.age = max(-self.born, 0.0)
            if self.born < 0:
                self.assets = Cohort(self.result, self.born, False, 0.0).assets_at(self.age)

    def _sum(self, integrand, rate, retirement, start=None):
        """From an age on, valued at that age."""
        start = self.age if start is None else start
        edges = [*range(_LAST_AGE + 1), start, retirement, self.change]
        edges = np.unique(np.clip([*edges, *self.states["eligibility_age"]], start, _LAST_AGE))
        half = np.diff(edges)[:, None] / 2
        ages = edges[:-1, None] + half * (1 + _NODES)
        mu0, mu1, mu2 = self.law
        deaths = mu0 * (ages - start) + mu1 / mu2 * (np.exp(mu2 * ages) - np.exp(mu2 * start))
        return np.sum(half * _WEIGHTS * integrand(ages) * np.exp(-rate * (ages - start) - deaths))

    def _earnings(self, ages, retirement):
        efficiency = by_age(self.config["production"]["efficiency"], ages)
        return self.states["wage"][0] * efficiency * (ages < retirement)

    def _benefit(self, delay):
        pension, years = self.config["pension"], np.arange(_LAST_AGE)
        slopes = by_age(pension.get("benefit_slope", 0.0), years)
        return pension["benefit"] + slopes @ np.clip(delay - years, 0, 1)

    def _net_taxes(self, ages, retirement):
        def under(n):
            eligible = self.states["eligibility_age"][n]
            pension = self._benefit(retirement - eligible) * (ages >= max(retirement, eligible))
            taxes = self.states["labour_tax"][n] * self._earnings(ages, retirement)
            return self.states["poll_tax"][n] + taxes - pension

        return np.where(ages < self.change, under(0), under(1))

    def income(self, retirement, start=None):
        def flow(ages):
            return self._earnings(ages, retirement) - self._net_taxes(ages, retirement)

        return self._sum(flow, self.rate, retirement, start)

    def _growth(self, ages):
        return np.exp(self.sigma * (self.rate - self.theta) * (ages - self.age))

    def consumption(self, retirement, gift=0.0):
        wealth = self.assets + gift + self.income(retirement)
        return wealth / self._sum(self._growth, self.rate, retirement)

    def assets_at(self, age):
        """Of a cohort that plans at birth to retire as in the initial steady state."""
        retirement = self.states["retirement_age"][0]
        spending = self.consumption(retirement) * self._sum(
            self._growth, self.rate, retirement, age
        )
        return spending - self.income(retirement, age)

    def utility(self, retirement, gift=0.0):
        now, power = self.consumption(retirement, gift), 1 - 1 / self.sigma
        if now <= 0:
            return -1e30

        def felicity(ages):
            spent = now * self._growth(ages)
            toil = by_age(self.config["preferences"]["disutility"], ages) * (ages < retirement)
            return ((spent**power - 1) / power if power else np.log(spent)) - toil

        return self._sum(felicity, self.theta, retirement)

    def best(self, gift=0.0):
        """The retirement age and its utility, from every whole age and a search near each peak."""
        if self.born < 0 and self.age >= self.states["retirement_age"][0]:
            retirement = self.states["retirement_age"][0]
            return retirement, self.utility(retirement, gift)
        # As documented, nobody works beyond 120 or the age that one in a million reach.
        (mu0, mu1, mu2), ages = self.law, np.arange(121)
        latest = ages[mu0 * ages + mu1 / mu2 * np.expm1(mu2 * ages) <= np.log(1e6)][-1]
        ages = [*ages, self.change, *self.states["eligibility_age"]]
        ages = np.unique(np.clip(ages, self.age, latest))
        levels = np.array([self.utility(age, gift) for age in ages])
        found = [(levels.max(), ages[levels.argmax()])]
        padded = np.pad(levels, 1, constant_values=-np.inf)
        for n in np.flatnonzero((levels > padded[:-2]) & (levels >= padded[2:])):
            search = optimize.minimize_scalar(
                lambda age: -self.utility(age, gift),
                bounds=(ages[max(n - 1, 0)], ages[min(n + 1, len(ages) - 1)]),
                method="bounded",
                options={"xatol": 1e-7},
            )
            found.append((-search.fun, search.x))
        return max(found)[::-1]


def random_changes(seed):
    """An economy far from the paper's, whose people retire at any sort of optimum."""
    random = np.random.default_rng(seed)

    def number(low, high):
        return float(random.uniform(low, high))

    def one_of(*options):
        return options[random.integers(len(options))]

    sigma, rate, patience = one_of(1.0, number(0.4, 1.8)), number(0.035, 0.07), number(0, 0.03)
    toil = 5 * np.exp(number(-1, 0.7)) / (11 * np.exp(30 * sigma * patience)) ** (1 / sigma)
    rising = {40: 0.7 * toil, 60: toil, 80: 3 * toil, "between": one_of("linear", "steps")}
    hump = {
        0: 4,
        25: 10,
        50: number(9, 13),
        70: number(5, 12),
        "between": one_of("linear", "steps"),
    }
    return {
        "preferences": {
            "sigma": sigma,
            "theta": rate - patience,
            "disutility": one_of(toil, rising),
        },
        "production.interest_rate": rate,
        "production.efficiency": one_of(10, hump),
        "demography.birth_rate": number(0.012, 0.028),
        "demography.mortality": {
            "mu0": number(0, 0.004),
            "mu1": number(2e-5, 6e-5),
            "mu2": number(0.085, 0.096),
        },
        "government": {"labour_tax": number(0, 0.3), "poll_tax": number(-0.5, 0.5)},
        "pension": {
            "eligibility_age": number(52, 66),
            "benefit": number(3, 8),
            "benefit_slope": one_of(0, number(0, 0.8), {0: number(0.3, 1), 5: number(0, 1)}),
        },
        "shock": {"birth_rate_factor": number(0.85, 1.1), "mu1_factor": number(0.6, 1.1)},
        "reform": {
            "instrument": one_of("poll-tax", "labour-tax", "eligibility-age"),
            "year": one_of(0, number(0, 30)),
        },
    }
