"""A benefit that is piecewise linear in average indexed earnings, as in US Social Security."""

import numpy as np

from hpcolg.economy.block import RegionInputs
from hpcolg.economy.pensions.claiming import claiming_factor, full_career
from hpcolg.economy.pensions.scheme import Pension
from hpcolg.errors import InputError
from hpcolg.households.parameters import ClaimRules
from hpcolg.households.retirement import Retirement


class EarningsLinked(Pension):
    """Points are weighted earnings over mean earnings per worker, which also index bend points."""

    indexed_per = "workers"
    has_replacement_rate = False

    @classmethod
    def claim_rules(cls, inputs: RegionInputs, retirement: Retirement) -> ClaimRules:
        config, timeline = inputs.pension, inputs.timeline
        points, slopes = np.array([0.0, *config.bend_points]), np.array(config.marginal_rates)
        benefits = np.append(0.0, np.cumsum(np.diff(points) * slopes[:-1]))
        years, ends, scale = config.averaging_years, retirement.ages, None
        if retirement.choice:
            # Those who choose anew keep their points, so all plans count from one age, and each
            # takes the mean over its own years.
            ends = np.tile(full_career(inputs, retirement).astype(np.int64), (retirement.plans, 1))
            scale = years / np.maximum(years + retirement.ages - ends, 1)
        first_accrual, weights = np.maximum(ends - years, 0), np.full(timeline.ages, 1 / years)
        if config.accrual_weights:
            first_accrual[:], scale = 0, None
            weights = config.accrual_weights.at(timeline.entry_age + np.arange(timeline.ages))
            if not weights[: retirement.ages.min()].any():
                raise InputError("accrual_weights are 0 at every working age. Raise some.")
        return ClaimRules(
            first_accrual=first_accrual,
            claim_factor=claiming_factor(inputs, retirement),
            accrues=timeline.policy_years >= (config.start_year or 0),
            accrual_weights=weights,
            schedule=np.column_stack([points, benefits, slopes]),
            point_scale=scale,
        )
