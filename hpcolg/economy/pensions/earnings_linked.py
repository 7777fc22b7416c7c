"""A benefit that is piecewise linear in average indexed earnings, as in US Social Security."""

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.pensions.scheme import Pension
from hpcolg.economy.timeline import Timeline
from hpcolg.errors import InputError
from hpcolg.households.parameters import ClaimRules


class EarningsLinked(Pension):
    """Points are weighted earnings over mean earnings per worker, which also index bend points."""

    indexed_per = "workers"
    has_replacement_rate = False

    @classmethod
    def claim_rules(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> ClaimRules:
        points, slopes = np.array([0.0, *config.bend_points]), np.array(config.marginal_rates)
        benefits = np.append(0.0, np.cumsum(np.diff(points) * slopes[:-1]))
        first_accrual = np.maximum(retirement - config.averaging_years, 0)
        weights = np.full(timeline.ages, 1 / config.averaging_years)
        if config.accrual_weights:
            first_accrual[:] = 0
            weights = config.accrual_weights.at(timeline.entry_age + np.arange(timeline.ages))
            if not weights[: retirement.min()].any():
                raise InputError("accrual_weights are 0 at every working age. Raise some.")
        return ClaimRules(
            first_accrual=first_accrual,
            claim_factor=_retirement_factor(config, retirement, timeline),
            accrues=timeline.policy_years >= (config.start_year or 0),
            accrual_weights=weights,
            schedule=np.column_stack([points, benefits, slopes]),
        )


def _retirement_factor(config: PensionConfig, retirement: Ints, timeline: Timeline) -> Floats:
    if config.normal_age is None:
        return np.ones(timeline.length)
    cohorts = timeline.entry_years
    late = retirement + timeline.entry_age - config.normal_age.at(cohorts)
    per_year = np.where(late < 0, config.early_penalty.at(cohorts), config.late_credit.at(cohorts))
    factor = 1.0 + late * per_year
    if factor.min() <= 0:
        raise InputError(
            f"retiring {-late[factor.argmin()]:g} years before normal_age leaves no pension. Lower "
            "early_penalty or normal_age."
        )
    return factor
