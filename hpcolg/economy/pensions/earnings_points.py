"""Earnings points, as in the appendix of Vogel, Ludwig and Börsch-Supan (2013)."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.block import Paths
from hpcolg.economy.pensions.scheme import PROPORTIONAL, Pension
from hpcolg.economy.timeline import Timeline
from hpcolg.households.parameters import ClaimRules


class EarningsPoints(Pension):
    """A year earns ℓh/h̄ points, and the pension is ρ·w·h̄ at retirement times points / (jr - 1).

    The divisor is as printed. Ages count from 0, so it is one less than the years worked.
    """

    @classmethod
    def claim_rules(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> ClaimRules:
        return replace(
            ClaimRules.plain(timeline.length),
            claim_factor=1.0 / (retirement - 1),
            accrual_weights=np.ones(timeline.ages),
            schedule=PROPORTIONAL,
        )

    def accrual(self, v: Paths) -> Floats:
        return np.reciprocal(v.earnings_index)
