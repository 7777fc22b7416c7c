"""What pooling the stocks of those who come to share a plan changes, against following each."""

import numpy as np
import pytest
from stated_cohort import ANNOUNCED, CHOICE, Cohort, Solved


@pytest.mark.slow
def test_pooling_stays_within_the_figures_of_the_manual_when_most_of_a_cohort_moves():
    """The bounds are measurements, rounded up. Of the ages 30, 50, 60 and 63, they peak at 60."""
    solved = Solved(
        {"formula": "earnings-points", "earliest_age": 62},
        {"early_penalty": 0.0, "late_credit": 0.0},
        {CHOICE: {"ages": [60, 69], "work_cost": 0.05, "taste_scale": 0.02}},
    )
    cohort, ahead = Cohort(solved, ANNOUNCED + 16 - 60), slice(60 - 16, None)
    assert max(cohort.gaps().values()) < 1e-6
    moves = cohort.moves[0]
    assert 1 - moves.trace() > 0.5
    apart = list(cohort.trials.values()), np.array([moves[pair] for pair in cohort.trials])

    def means(name):
        for plans, shares in cohort.reform, apart:
            yield np.average([getattr(plan, name)[ahead] for plan in plans], 0, shares)

    assert np.abs(np.divide(*means("consumption")) - 1).max() < 0.0007
    assert abs(np.divide(*map(np.sum, means("labour"))) - 1) < 0.0015
    assert 0 < cohort.cev(*cohort.reform) - cohort.cev(*apart) < 0.002
