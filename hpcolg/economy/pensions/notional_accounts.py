"""Notional defined contributions, as in Sweden, Italy and Poland."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.pensions.scheme import PROPORTIONAL, Pension, Terms
from hpcolg.economy.prices import Prices
from hpcolg.economy.retirement import life_expectancy
from hpcolg.economy.timeline import Timeline
from hpcolg.households.shooting.layout import Sum


class NotionalAccounts(Pension):
    """Contributions grow with mean earnings, and are divided by life expectancy at retirement.

    The divisor is the cohort's, common to all types. A factor on all pensions balances each
    year's budget.
    """

    indexed_per = Sum.WORKERS
    has_replacement_rate = False

    @classmethod
    def build_terms(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> Terms:
        divisor = life_expectancy(demography, timeline, retirement + timeline.entry_age)
        return replace(
            Terms.plain(timeline.length),
            claim_factor=1.0 / divisor,
            accrual_weights=np.ones(timeline.ages),
            schedule=PROPORTIONAL,
        )

    def accrual(self, prices: Prices, growth: Floats) -> Floats:
        return prices.contribution_rate * super().accrual(prices, growth)
