"""A `[calibration]` table, checked against its economy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.calibration.fiscal import OF_WHOLE_PATH
from hpcolg.calibration.moments import Moment
from hpcolg.calibration.parameters import ParameterBox, find_parameters
from hpcolg.calibration.targets import find_moments, years_in
from hpcolg.config.calibration import Calibrating, CalibrationConfig
from hpcolg.config.document import Document
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import parse_economy
from hpcolg.config.section import validate
from hpcolg.errors import InputError
from hpcolg.models import model_of

KEY = "calibration"


@dataclass(frozen=True)
class CalibrationProblem:
    """The parameters and the targets. Arrays `[moment]` list each target's moments in turn."""

    settings: CalibrationConfig
    config: EconomyConfig  # at its own values
    parameters: ParameterBox
    targets: Sequence[Moment]

    @property
    def keys(self) -> tuple[str, ...]:
        """The dotted keys that are fitted."""
        return self.parameters.keys

    @property
    def labels(self) -> list[str]:
        """A name for each moment."""
        return [label for target in self.targets for label in target.labels]

    @property
    def excess_moments(self) -> int:
        """How many more moments there are than parameters."""
        return len(self.labels) - len(self.keys)

    @property
    def uses_scaling(self) -> bool:
        """Whether the search begins with the scaling iteration."""
        is_possible = not (self.excess_moments or self.not_steady)
        return is_possible and self.settings.method != "least-squares"

    @property
    def not_steady(self) -> list[str]:
        """The moments that the steady state of the scaling iteration does not have."""
        names = (*OF_WHOLE_PATH, "pension_liabilities_output_ratio")
        return [label for label in self.labels if label.rpartition(".")[2] in names]

    def by_target(self, moments: Floats) -> list[tuple[Moment, Floats]]:
        """Each target with its part of `[moment]`."""
        ends = np.cumsum([len(target.wanted) for target in self.targets])
        return list(zip(self.targets, np.split(moments, ends[:-1]), strict=True))

    def residuals(self, moments: Floats) -> Floats:
        """`[moment]`: what the search brings to zero. It is NaN where a moment is out of range."""
        with np.errstate(all="ignore"):
            return np.concatenate([target.residual(own) for target, own in self.by_target(moments)])


def parse_calibration(document: Document) -> CalibrationProblem:
    """Validate an economy and its `[calibration]`. This solves nothing and reads no demography."""
    if not model_of(document).can_be_calibrated:
        raise InputError(
            f"{document.origin}: the {document.table['model']} model has no transition to average "
            "over, and cannot be calibrated. Vary its parameters with `hpcolg sweep`."
        )
    if KEY not in document.table:
        raise InputError(
            f"{document.origin} has no [calibration] table, which names the parameters and the "
            "targets. Add one; `hpcolg init calibrate-us` prints an example."
        )
    table, economy = {KEY: document.table[KEY]}, document.with_overrides({KEY: None})
    settings = validate(Calibrating, replace(document, table=table)).calibration
    config = parse_economy(economy)
    parameters = find_parameters(settings.parameters, economy, config)
    try:
        targets = tuple(find_moments(settings, config))
        problem = CalibrationProblem(settings, config, parameters, targets)
        _require_effect(problem)
    except InputError as error:
        raise InputError(f"{document.origin}: {error}") from None
    return problem


def _require_effect(problem: CalibrationProblem) -> None:
    settings = problem.settings
    counts = f"{len(problem.labels)} moments and {len(problem.keys)} parameters"
    if settings.method == "scaling" and problem.excess_moments:
        raise InputError(
            f'calibration.method = "scaling" needs as many moments as parameters, not {counts}. '
            'Use "least-squares".'
        )
    if settings.method == "scaling" and problem.not_steady:
        raise InputError(
            f'calibration.method = "scaling" fits a steady state, which has no '
            f'{problem.not_steady[0]}. Use "least-squares".'
        )
    if (year := settings.steady_state_year) is not None:
        years_in("calibration.steady_state_year", (year, year), problem.config)
        if not problem.uses_scaling:
            raise InputError(
                f"calibration.steady_state_year has no effect under least squares ({counts}). "
                "Remove it."
            )
    if settings.accept_closest and (problem.excess_moments > 0 or settings.method == "scaling"):
        raise InputError(
            f'calibration.accept_closest has no effect with method = "{settings.method}", '
            f"{counts}. Remove it."
        )
