"""The ages that a formula counts, and the penalty or credit for claiming early or late."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import RegionInputs
from hpcolg.economy.retirement import statutory_ages
from hpcolg.errors import InputError
from hpcolg.households.retirement import Retirement


def full_career(inputs: RegionInputs, retirement: Retirement) -> Floats:
    """`[cohort]`: the model age at which it ends. Under a choice, that is the law's."""
    if retirement.choice is None:
        return retirement.statutory
    return statutory_ages(inputs.pension, inputs.demography, inputs.timeline)


def claiming_factor(inputs: RegionInputs, retirement: Retirement) -> Floats:
    """`[plan, cohort]`. Both parts of a cohort with a fractional age have that age's factor."""
    config, timeline = inputs.pension, inputs.timeline
    if retirement.choice:
        late, key = retirement.claiming - full_career(inputs, retirement), "retirement_age"
    elif config.normal_age:
        late = retirement.statutory + timeline.entry_age - timeline.by_cohort(config.normal_age)
        late, key = np.tile(late, (retirement.plans, 1)), "normal_age"
    else:
        return np.ones(retirement.ages.shape)
    penalty, credit = map(timeline.by_cohort, (config.early_penalty, config.late_credit))
    factor = 1.0 + late * np.where(late < 0, penalty, credit)
    if factor.min() <= 0:
        raise InputError(
            f"retiring {-late.flat[factor.argmin()]:g} years before {key} leaves no pension. Lower "
            f"early_penalty or {key}."
        )
    return np.asarray(factor)
