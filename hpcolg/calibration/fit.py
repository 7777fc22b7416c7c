"""Run a document's `[calibration]`, and judge what comes of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hpcolg.calibration.identification import doubts, on_bounds
from hpcolg.calibration.plan import Plan, plan_calibration
from hpcolg.calibration.search import Attempt, search
from hpcolg.calibration.tables import calibration_tables, side_by_side
from hpcolg.calibration.trials import Progress
from hpcolg.config.document import Document
from hpcolg.demography.regions.build import build_demographies
from hpcolg.demography.tables import Demography
from hpcolg.economy.build import build_economy
from hpcolg.errors import InputError, NoEquilibriumError
from hpcolg.parallel.team import SOLO, Team
from hpcolg.results.tables import Table


@dataclass(frozen=True)
class Fit:
    """A finished calibration."""

    document: Document  # the economy at the fitted values, without `[calibration]`
    values: Mapping[str, float]
    tables: Mapping[str, Table]
    warnings: tuple[str, ...]

    @property
    def transitions(self) -> int:
        """How many economies were solved, over all starts and derivatives."""
        return len(self.tables["search"]["transition"])


def calibrate(
    document: Document,
    team: Team = SOLO,
    progress: Progress | None = None,
    demographies: Mapping[str, Demography] | None = None,
) -> Fit:
    """Fit an economy. All ranks call this, and all get the fit or the same HpcolgError.

    `demographies` spares reading those of the document again.
    """
    plan = team.together(lambda: plan_calibration(document))
    attempts = search(plan, team.together(lambda: _checked(plan, demographies)), team, progress)
    # Of the starts that meet the targets, the first is nearest to what the user had in mind.
    chosen = next((each for each in attempts if each.is_met), None) or min(
        attempts, key=lambda each: (not each.is_minimum, each.best.distance)
    )
    tables = calibration_tables(plan, chosen, attempts)
    closest_will_do = plan.spare_moments > 0 or plan.settings.accept_closest
    if not chosen.is_met and not (chosen.is_minimum and closest_will_do):
        raise NoEquilibriumError(_failure(plan, chosen, tables))
    return Fit(
        plan.parameters.document_at(chosen.best.point),
        dict(zip(plan.keys, tables["parameters"]["fitted"].tolist(), strict=True)),
        tables,
        tuple(doubts(plan, chosen, attempts)),
    )


def _checked(plan: Plan, given: Mapping[str, Demography] | None) -> Mapping[str, Demography]:
    """The demographies, once the economy is known to build. Later faults count as failed steps."""
    try:
        return build_economy(plan.config, given or build_demographies(plan.config)).demographies
    except InputError as error:
        raise InputError(f"{plan.parameters.document.origin}: {error}") from None


def _failure(plan: Plan, chosen: Attempt, tables: Mapping[str, Table]) -> str:
    best, settings = chosen.best, plan.settings
    if not np.isfinite(best.misses).all():
        label = plan.labels[int(np.isfinite(best.misses).argmin())]
        cause = chosen.trouble or f"The moment {label} is not above 0 there."
        return (
            "The calibration cannot start from the economy's own values. Change them, or raise "
            f"calibration.starts. {cause}"
        )
    if chosen.is_minimum:
        stuck = "; ".join(on_bounds(plan, best.point)) or "no step gets closer"
        remedy = (
            f"{stuck}. Widen the bounds, change the targets or raise calibration.starts; or set "
            "calibration.accept_closest = true."
        )
    elif len(chosen.log) >= settings.max_transitions:
        remedy = "the search was cut short. Raise calibration.max_transitions."
    else:
        remedy = 'the scaling iteration gets no closer. Set calibration.method = "auto".'
    return (
        f"The targets are not met: {plan.labels[int(np.abs(best.misses).argmax())]} is missed by "
        f"{best.largest_miss:.2g} after {len(chosen.log)} transitions, where "
        f"{settings.tolerance:g} is allowed, and {remedy}\n\n{side_by_side(tables)}"
    )
