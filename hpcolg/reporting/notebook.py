"""What a result shows of its report in Python."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from hpcolg.errors import InputError
from hpcolg.reporting.compose import compose, find_chart
from hpcolg.reporting.content import Report
from hpcolg.reporting.focus import Choice, span_of
from hpcolg.reporting.page import render_findings
from hpcolg.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each result's last report, since a large sweep's takes a pass over its file.
_LAST: WeakKeyDictionary[Result, tuple[Choice, Report]] = WeakKeyDictionary()


def _report(result: Result, choice: Choice) -> Report:
    if result not in _LAST or _LAST[result][0] != choice:
        _LAST[result] = choice, compose({result.kind: result}, choice)
    return _LAST[result][1]


def as_html(result: Result) -> str:
    """A run's findings, and the names of its tables and figures."""
    return render_findings(_report(result, Choice()), list(result.tables))


def figure(
    result: Result,
    name: str,
    years: Any,
    regions: str | Iterable[str],
    against: Mapping[str, Result] | None,
    label: str,
) -> "Figure":
    """See `Result.figure`."""
    from hpcolg.reporting.drawing import draw

    choice = Choice(span_of(years), (regions,) if isinstance(regions, str) else tuple(regions))
    if against is None:
        return draw(find_chart(_report(result, choice), name))
    if not isinstance(against, Mapping) or not all(isinstance(r, Result) for r in against.values()):
        raise InputError('against takes results by name, as in against={"later": other_result}.')
    others = {str(key): other for key, other in against.items()}
    if label in others:
        raise InputError(f"Two results would be called {label}. Give another label.")
    return draw(find_chart(compose({label: result, **others}, choice), name))
