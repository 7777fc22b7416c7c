"""Put every plan to the papers' two checks, and to the scan of the whole range of training."""

import numpy as np

from hpcolg.households.contract import Assignment, Households, Rival, Terms
from hpcolg.households.shooting.uniqueness import papers
from hpcolg.households.shooting.uniqueness.replanning import Replanner
from hpcolg.households.shooting.uniqueness.roots import chooses_training, may_have_rivals, rivals

POINTS = 200


def all_rivals(
    households: Households, assignment: Assignment, terms: Terms, end: int
) -> tuple[int, list[Rival]]:
    """As `Households.survey`."""
    replanner = Replanner(households, assignment, terms)
    solver, plans, found = replanner.solver, 0, []
    positions = np.flatnonzero(replanner.tiles[:, 1] < end).tolist()
    for kind, first, count, _ in replanner.visit(positions):
        lanes = np.flatnonzero(chooses_training(solver.state)[: min(count, end - first)])
        if not lanes.size:
            continue
        plans += len(lanes)
        ambiguous = (papers.training_crossings(replanner)[0] > 1).sum(axis=0).tolist()
        doubtful = may_have_rivals(solver.tile, solver.state, replanner.tastes, POINTS)
        boxed = papers.best_in_box(replanner)
        for lane in lanes.tolist():
            roots, gain = rivals(replanner, lane, POINTS) if doubtful[lane] else (1, -np.inf)
            if in_box := bool(np.isfinite(boxed[lane])):
                roots, gain = max(roots, 2), max(gain, replanner.gain(boxed[lane], lane))
            if roots > 1 or ambiguous[lane]:
                cohort = int(first + lane)
                found.append(Rival(int(kind), cohort, roots, gain, in_box, ambiguous[lane]))
    return plans, found
