"""Notional defined contributions, as in Sweden, Italy and Poland."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths, RegionInputs
from hpcolg.economy.pensions.scheme import PROPORTIONAL, Pension
from hpcolg.economy.retirement import life_expectancy
from hpcolg.households.parameters import ClaimRules
from hpcolg.households.retirement import Retirement


class NotionalAccounts(Pension):
    """Contributions earn a notional return, and are divided by life expectancy at the claim.

    The divisor is the cohort's, common to all types. A factor on all pensions balances each
    year's budget.
    """

    indexed_per = "workers"
    has_replacement_rate = False

    @classmethod
    def claim_rules(cls, inputs: RegionInputs, retirement: Retirement) -> ClaimRules:
        timeline, discount = inputs.timeline, inputs.pension.divisor_discount_rate
        ages = retirement.claiming + timeline.entry_age
        divisor = np.array(
            [life_expectancy(inputs.demography, timeline, own, discount) for own in ages]
        )
        return replace(
            ClaimRules.plain(*ages.shape),
            claim_factor=1.0 / divisor,
            accrual_weights=np.ones(timeline.ages),
            schedule=PROPORTIONAL,
        )

    def accrual(self, v: Paths) -> Floats:
        return np.asarray(v.credited_rate * super().accrual(v))
