"""Earnings points, as in the appendix of Vogel, Ludwig and Börsch-Supan (2013)."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths, RegionInputs
from hpcolg.economy.pensions.claiming import claiming_factor, full_career
from hpcolg.economy.pensions.scheme import PROPORTIONAL, Pension
from hpcolg.households.parameters import ClaimRules
from hpcolg.households.retirement import Retirement


class EarningsPoints(Pension):
    """A year earns ℓh/h̄ points, and the pension is ρ·w·h̄ at retirement times points / (jr - 1).

    The divisor is as printed. Ages count from 0, so it is one less than the years of a full career.
    """

    accrues_ahead = False

    @classmethod
    def claim_rules(cls, inputs: RegionInputs, retirement: Retirement) -> ClaimRules:
        return replace(
            ClaimRules.plain(*retirement.ages.shape),
            claim_factor=claiming_factor(inputs, retirement)
            / (full_career(inputs, retirement) - 1),
            accrual_weights=np.ones(inputs.timeline.ages),
            schedule=PROPORTIONAL,
        )

    def accrual(self, v: Paths) -> Floats:
        return np.reciprocal(v.earnings_index)
