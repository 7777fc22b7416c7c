"""What each cohort pays the government and the pension over its life, less what it receives.

Present values are taken at entry, weighted by survival, and discounted by the return on capital r.
At that rate the government and the pension have one budget, in their net debt N = debt - fund:

    N' = (1 + r)·N + general purchases - net taxes - forgone interest

General purchases are assigned to nobody. Forgone interest is what the bond spread saves the
government and costs households. It is no tax, so it stands beside the net taxes.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.reform import reform_start
from hpcolg.economy.block import DETRENDED
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.distribution.flows import Flows, ratio, taxed_wealth, taxes_paid
from hpcolg.outcomes.distribution.lifetime import along_lives, since_entry, value_at_entry

_PAID = {
    "consumption_taxes": "Taxes on consumption",
    "labour_taxes": "Taxes on earnings",
    "capital_taxes": "Taxes on the interest on own assets and on bequests received",
    "pension_taxes": "Taxes on pensions",
    "contributions": "Pension contributions",
}
_RECEIVED = {
    "pensions": "Pensions received, before tax",
    "cash_transfers": "Cash transfers received",
    "age_spending": "Public purchases by age received",
}
GENERATIONAL_ACCOUNTS = {
    "entrants": ("persons", "The cohort at the entry age"),
    "net_tax_rate": ("share of lifetime earnings", "net_taxes over expected_earnings"),
    "net_taxes": (
        DETRENDED,
        "Taxes and contributions less all that is received. Like the other amounts, it is a "
        "present value per entrant, weighted by survival and discounted by interest_rate",
    ),
    **{name: (DETRENDED, text) for name, text in (_PAID | _RECEIVED).items()},
    "forgone_interest": (DETRENDED, "Interest lost to the bond spread; not part of net_taxes"),
    "expected_earnings": (DETRENDED, "Gross earnings"),
}


def payments(solution: Solution, baseline: Solution, n: int, flows: Flows) -> dict[str, Floats]:
    """Each amount in GENERATIONAL_ACCOUNTS as it falls due, `[type, age, padded year]` a person."""
    v, shape = solution.path.prices[n], flows.people.shape
    earnings = v.wage * flows.labour
    own = {
        **taxes_paid(flows, v),
        "contributions": v.contribution_rate * earnings,
        "pensions": flows.pension,
        "cash_transfers": np.broadcast_to(v.cash_transfer, shape),
        "age_spending": np.broadcast_to(
            _cost_by_age(solution, baseline, n) * v.expected_output / v.adults, shape
        ),
        "forgone_interest": (v.interest_rate - v.portfolio_rate) * taxed_wealth(flows, v),
        "expected_earnings": earnings,
    }
    paid, received = (np.sum([own[name] for name in kinds], 0) for kinds in (_PAID, _RECEIVED))
    return own | {"net_taxes": paid - received}


def lifetime_accounts(
    solution: Solution, baseline: Solution, n: int, flows: Flows
) -> dict[str, Floats]:
    """Each of GENERATIONAL_ACCOUNTS as `[type, cohort]`. `solution` may be `baseline` itself."""
    timeline, v = solution.economy.timeline, solution.path.prices[n]
    alive = since_entry(along_lives(flows.survival, timeline))
    weights = alive * value_at_entry(v.productivity_growth, v.interest_rate, timeline)
    values = {
        name: np.einsum("kac,kac->kc", weights, along_lives(flow, timeline))
        for name, flow in payments(solution, baseline, n, flows).items()
    }
    return values | {
        "entrants": flows.people[:, 0, timeline.solved],
        "net_tax_rate": ratio(values["net_taxes"], values["expected_earnings"]),
    }


def _cost_by_age(solution: Solution, baseline: Solution, n: int) -> Floats:
    """`[age, padded year]`, over output per adult. It is the baseline's until a reform is known."""
    timeline, name = solution.economy.timeline, solution.economy.regions[n].name
    ages = timeline.entry_age + np.arange(timeline.ages)

    def profile(side: Solution) -> Floats:
        government = side.economy.config.regions[name].government
        schedules = government.spending_by_age.values() if government else ()
        return sum((own.at(ages) for own in schedules), np.zeros(len(ages)))[:, None]

    start = timeline.first_year if solution is baseline else reform_start(baseline.economy.config)
    return np.where(timeline.years < start, profile(baseline), profile(solution))
