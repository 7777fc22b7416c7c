"""Each type's whole life, for the cohorts that enter from the first year to the last.

Present values are taken at entry and discounted by the households' net interest rate alone, as they
do without annuities. So the present value of consumption, before tax, is lifetime earnings times
one plus net transfers. Under a government these include its cash transfers and taxes, apart from
the capital tax, which is in the interest rate.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hpcolg.arrays import Floats
from hpcolg.economy.block import DETRENDED
from hpcolg.economy.timeline import Timeline
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.parameters import by_cohort
from hpcolg.outcomes.distribution.flows import Flows, ratio, taxes_paid, years_to_live
from hpcolg.outcomes.distribution.retiring import at_retirement

_OF_EARNINGS = "share of lifetime earnings"
COHORTS = {
    "entrants": ("persons", "The cohort at the entry age"),
    "life_expectancy": ("years", "Years to live from the entry age"),
    "first_working_age": ("age", "First age with positive hours"),
    "retirement_age": ("age", "First age without work, as a mean over the cohort"),
    "hours": ("share of time", "Paid work over the expected life from entry"),
    "training": ("share of time", "Learning over the expected life from entry"),
    "leisure": ("share of time", "Leisure over the expected life from entry"),
    "lifetime_earnings": (DETRENDED, "Present value of gross earnings at entry"),
    "assets_at_retirement": (DETRENDED, "Assets at the start of retirement"),
    "pension_points": ("mean earnings", "Claims accrued by retirement"),
    "replacement_rate": (
        "fraction",
        "First pension over own indexed earnings per year since entry",
    ),
    "formula_replacement_rate": (
        "fraction",
        "Earnings-linked: the schedule's benefit over the earnings that count, before any factor",
    ),
    "effective_contribution_rate": (
        "fraction",
        "The contribution rate less the pension that extra earnings buy, in present value",
    ),
    "social_security_wealth": (_OF_EARNINGS, "Present value of pensions less contributions"),
    "expected_social_security_wealth": (
        _OF_EARNINGS,
        "The same, with pensions, contributions and earnings weighted by survival",
    ),
    "internal_rate_of_return": (
        "per year",
        "Real return of expected pensions on contributions; empty without either",
    ),
    "inheritance": (_OF_EARNINGS, "Present value of bequests received"),
    "net_transfers": (_OF_EARNINGS, "social_security_wealth plus inheritance"),
}
# Those that a fiscal economy adds, or in which its taxes matter.
FISCAL_COHORTS = {
    "lifetime_earnings": (
        DETRENDED,
        "Present value of gross earnings at entry. The whole table discounts by net_interest_rate",
    ),
    "replacement_rate": (
        "fraction",
        "First pension over own indexed earnings per year since entry, both before tax",
    ),
    "effective_contribution_rate": (
        "fraction",
        "The contribution rate less the pension after tax that more earnings buy, in present value",
    ),
    "social_security_wealth": (
        _OF_EARNINGS,
        "Present value of pensions before tax, less contributions",
    ),
    "net_transfers": (
        _OF_EARNINGS,
        "social_security_wealth, inheritance and cash_transfers, less taxes",
    ),
    "cash_transfers": (_OF_EARNINGS, "Present value of the government's cash transfers"),
    "taxes": (_OF_EARNINGS, "Present value of the taxes on consumption, labour and pensions"),
}
_RETURN_ITERATIONS = 30
_RETURN_PRECISION = 1e-7  # Newton's last step, which leaves its square


def along_lives(values: Floats, timeline: Timeline) -> Floats:
    """A view `[..., age, cohort]` of a path or a table `[type, age, year]`, over padded years."""
    lives = by_cohort(values) if values.ndim > 1 else sliding_window_view(values, timeline.ages).T
    return lives[..., timeline.solved]


def since_entry(factors: Floats) -> Floats:
    """The product of `factors[..., age, cohort]` over the ages before each."""
    product = np.ones(factors.shape)
    np.cumprod(factors[..., :-1, :], axis=-2, out=product[..., 1:, :])
    return product


def value_at_entry(growth: Floats, interest_rate: Floats, timeline: Timeline) -> Floats:
    """`[age, cohort]`: what a detrended unit of goods is worth at entry, from two paths."""
    factors = 1.0 + growth, np.roll(1.0 + interest_rate, -1)
    level, compound = (since_entry(along_lives(factor, timeline)) for factor in factors)
    return np.asarray(level / compound)


def over_life(solution: Solution, n: int, flows: Flows) -> dict[str, Floats]:
    """Each of COHORTS as `[type, cohort]`, for the types or groups in `flows` of region n."""
    timeline, region = solution.economy.timeline, solution.economy.regions[n]
    prices, cohorts = solution.path.prices[n], timeline.solved

    def lived(values: Floats) -> Floats:
        return along_lives(values, timeline)

    def total(weights: Floats, values: Floats) -> Floats:
        return np.asarray(np.einsum("...ac,...ac->...c", weights, values))

    alive, growth = since_entry(lived(flows.survival)), since_entry(lived(1.0 + region.growth))
    price = value_at_entry(region.growth, prices.net_interest_rate, timeline)
    hours, training = (total(alive, lived(t)) / alive.sum(1) for t in (flows.hours, flows.training))
    earnings, pensions = lived(flows.labour) * lived(prices.wage), lived(flows.pension)
    # Before the first pension, a balanced contribution rate is zero only to the solver's tolerance.
    is_unbalanced = getattr(prices, "pension_deficit_output_ratio", 0.0) != 0
    is_collected = flows.pension.any(axis=(0, 1)) | is_unbalanced
    contributions = earnings * lived(prices.contribution_rate * is_collected)
    lifetime, net = total(price, earnings), pensions - contributions
    wealth = ratio(total(price, net), lifetime)
    inheritance = ratio(total(price, lived(flows.inheritance)), lifetime)
    taxed = total(price * lived(prices.wage), lived(flows.taxed_labour))
    expected_price, expected_level = alive * price, alive * growth

    retiring = at_retirement(solution, n, flows.members)
    relative_earnings = total(1.0 / retiring.mean_earnings, earnings) / retiring.age
    works = lived(flows.hours) > 0
    measures = {
        "entrants": flows.people[:, 0, cohorts],
        "life_expectancy": years_to_live(lived(flows.survival)),
        "first_working_age": np.where(works.any(1), timeline.entry_age + works.argmax(1), np.nan),
        "retirement_age": timeline.entry_age + retiring.age,
        "hours": hours,
        "training": training,
        "leisure": 1.0 - hours - training,
        "lifetime_earnings": lifetime,
        "assets_at_retirement": retiring.assets,
        "pension_points": retiring.points,
        "replacement_rate": ratio(retiring.first_pension, relative_earnings),
        "formula_replacement_rate": retiring.formula_rate,
        "effective_contribution_rate": ratio(taxed, lifetime),
        "social_security_wealth": wealth,
        "expected_social_security_wealth": ratio(
            total(expected_price, net), total(expected_price, earnings)
        ),
        "internal_rate_of_return": _internal_return(expected_level * net),
        "inheritance": inheritance,
        "net_transfers": wealth + inheritance,
    }
    if solution.economy.is_fiscal:
        paid = taxes_paid(flows, prices)
        del paid["capital_taxes"]
        taxes = ratio(total(price, lived(np.sum(list(paid.values()), axis=0))), lifetime)
        cash = ratio(total(price, lived(prices.cash_transfer)), lifetime)
        net_transfers = measures["net_transfers"] + cash - taxes
        measures |= {"taxes": taxes, "cash_transfers": cash, "net_transfers": net_transfers}
    return measures


def _internal_return(net: Floats) -> Floats:
    """`[type, cohort]`: the rate at which receipts less payments `[type, age, cohort]` are worth 0.

    Even where part of a cohort pays while another part draws, net payments come before net
    receipts. So the log of the ratio of their values falls almost linearly in the log of the
    return, and Newton's method needs few steps. Without either there is no such rate.
    """
    paid, received = np.maximum(-net, 0.0), np.maximum(net, 0.0)
    ages = np.arange(paid.shape[1], dtype=float)
    log_return = np.zeros(paid[:, 0].shape)
    with np.errstate(all="ignore"):
        for _ in range(_RETURN_ITERATIONS):
            discount = np.exp(-ages[:, None] * log_return[:, None])
            early, late = paid * discount, received * discount
            cost, value = early.sum(axis=1), late.sum(axis=1)
            step = np.log(value / cost) / (ages @ late / value - ages @ early / cost)
            log_return += step
            if not (np.abs(step) > _RETURN_PRECISION).any():
                break
    return np.where(np.abs(step) <= _RETURN_PRECISION, np.expm1(log_return), np.nan)
