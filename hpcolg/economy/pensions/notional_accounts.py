"""Notional defined contributions, as in Sweden, Italy and Poland."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.block import Paths
from hpcolg.economy.pensions.scheme import PROPORTIONAL, Pension
from hpcolg.economy.retirement import life_expectancy
from hpcolg.economy.timeline import Timeline
from hpcolg.households.parameters import ClaimRules


class NotionalAccounts(Pension):
    """Contributions grow with mean earnings, and are divided by life expectancy at retirement.

    The divisor is the cohort's, common to all types. A factor on all pensions balances each
    year's budget.
    """

    indexed_per = "workers"
    has_replacement_rate = False

    @classmethod
    def claim_rules(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> ClaimRules:
        divisor = life_expectancy(demography, timeline, retirement + timeline.entry_age)
        return replace(
            ClaimRules.plain(timeline.length),
            claim_factor=1.0 / divisor,
            accrual_weights=np.ones(timeline.ages),
            schedule=PROPORTIONAL,
        )

    def accrual(self, v: Paths) -> Floats:
        return np.asarray(v.contribution_rate * super().accrual(v))
