"""A calibration as tables for a result file, and as text."""

from collections.abc import Mapping, Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.calibration.identification import unidentified
from hpcolg.calibration.moments import WageCurve
from hpcolg.calibration.problem import CalibrationProblem
from hpcolg.calibration.search import Attempt
from hpcolg.results.summary import aligned
from hpcolg.results.tables import Table, Variable


def calibration_tables(
    problem: CalibrationProblem, chosen: Attempt, attempts: Sequence[Attempt]
) -> dict[str, Table]:
    """Targets, parameters, the search, and wage profiles if any are fitted."""
    best, box = chosen.best, problem.parameters
    targets = {
        "wanted": (np.concatenate([target.wanted for target in problem.targets]), "The target"),
        "start": (attempts[0].log[0].moments, "The moment at the first start"),
        "fitted": (best.moments, "The moment at the fitted parameters"),
        "miss": (best.residuals, "The weighted residual, whose squares are minimised"),
    }
    jacobian = np.eye(len(problem.keys)) if chosen.jacobian is None else chosen.jacobian
    is_unidentified = np.any(unidentified(jacobian), axis=0)
    parameters = {
        "start": (box.values(box.start), "The value at the first start"),
        "fitted": (box.values(best.point), "The fitted value"),
        "low": (box.low, "The lower bound"),
        "high": (box.high, "The upper bound"),
        "identified": (1.0 - is_unidentified, "1 if the targets pin it down"),
    }
    tables = {
        "targets": _table({"target": np.array(problem.labels)}, targets),
        "parameters": _table({"parameter": np.array(problem.keys)}, parameters),
        "search": _search(problem, attempts),
    }
    curves = [(t, own) for t, own in problem.by_target(best.moments) if isinstance(t, WageCurve)]
    return tables | ({"wage_profiles": _wage_profiles(curves)} if curves else {})


def side_by_side(tables: Mapping[str, Table]) -> str:
    """Each target beside its fit, and each parameter beside its start."""
    targets = _as_text(tables["targets"], "target", wanted=".6g", fitted=".6g", miss=".0e")
    styles = dict.fromkeys(("start", "fitted", "low", "high"), ".6g")
    return f"{targets}\n\n{_as_text(tables['parameters'], 'parameter', **styles)}"


def _as_text(table: Table, label: str, **styles: str) -> str:
    columns = [[format(value, style) for value in table[name]] for name, style in styles.items()]
    return aligned([[label, *styles], *zip(table[label], *columns, strict=True)])


def _table(coords: dict[str, np.ndarray], columns: Mapping[str, tuple[np.ndarray, str]]) -> Table:
    """Each column is over as many of the first dimensions as it has axes."""
    variables = {
        name: Variable(tuple(coords)[: values.ndim], values, "", about)
        for name, (values, about) in columns.items()
    }
    return Table(coords, variables)


def _search(problem: CalibrationProblem, attempts: Sequence[Attempt]) -> Table:
    log = [trial for attempt in attempts for trial in attempt.log]
    starts = np.repeat(np.arange(len(attempts)), [len(attempt.log) for attempt in attempts])
    purposes = np.array(["step" if trial.is_step else "derivative" for trial in log])
    sizes = np.array([trial.largest_residual for trial in log])
    columns = {
        "attempt": (starts, "The start that this transition belongs to, from 0"),
        "purpose": (purposes, "A step of the search, or a part of a derivative"),
        "largest_miss": (sizes, "The largest residual; NaN without an equilibrium"),
        "value": (problem.parameters.values(np.array([t.point for t in log])), "The value tried"),
    }
    coords = {"transition": np.arange(1, len(log) + 1), "parameter": np.array(problem.keys)}
    return _table(coords, columns)


def _wage_profiles(curves: Sequence[tuple[WageCurve, Floats]]) -> Table:
    ages = np.unique(np.concatenate([curve.ages for curve, _ in curves]))
    wages = np.full((2, len(curves), len(ages)), np.nan)
    for n, (curve, fitted) in enumerate(curves):
        for row, coefficients in enumerate((curve.wanted, fitted)):
            wages[row, n, np.isin(ages, curve.ages)] = np.exp(curve.log_wages(coefficients))
    columns = {
        "wanted": (wages[0], "The target's wage polynomial, over its geometric mean"),
        "fitted": (wages[1], "The model's wage polynomial, over its geometric mean"),
    }
    return _table({"group": np.array([c.group.label for c, _ in curves]), "age": ages}, columns)
