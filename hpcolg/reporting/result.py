"""What `solve` and `open` return: a result that can also draw itself."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from hpcolg.errors import InputError
from hpcolg.reporting.focus import Choice, span_of
from hpcolg.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hpcolg.reporting.content import Report

# Each result's last report, since a large sweep's takes a pass over its file.
_LAST: "WeakKeyDictionary[Result, tuple[Choice, Report]]" = WeakKeyDictionary()


class DrawableResult(Result):
    """A run or a sweep. Each of its tables, such as `aggregates`, is an xarray Dataset attribute.

    `config` is the resolved config as TOML, and `warnings` are what the run reported.
    """

    def _report(self, choice: Choice) -> "Report":
        from hpcolg.reporting.compose import compose

        if self not in _LAST or _LAST[self][0] != choice:
            _LAST[self] = choice, compose({self.kind: self}, choice)
        return _LAST[self][1]

    def _repr_html_(self) -> str | None:
        from hpcolg.reporting.page import render_findings

        # A sweep's findings take a pass over its file, so notebooks show its text.
        if self.kind != "run":
            return None
        return render_findings(self._report(Choice()), list(self.tables))

    def figure(
        self,
        name: str,
        *,
        years: tuple[int, int] | None = None,
        regions: str | Iterable[str] = (),
        against: Mapping[str, Result] | None = None,
        label: str = "this run",
    ) -> "Figure":
        """A figure of `hpcolg report`, such as "interest_rate", as a matplotlib Figure.

        `years` are the first and the last to show. `against` holds other runs by name, which are
        drawn beside this one, called `label`. An unknown name raises InputError, which lists the
        figures that there are.
        """
        from hpcolg.reporting.compose import compose, find_chart
        from hpcolg.reporting.drawing import draw

        choice = Choice(span_of(years), (regions,) if isinstance(regions, str) else tuple(regions))
        if against is None:
            return draw(find_chart(self._report(choice), name))
        is_mapping = isinstance(against, Mapping)
        if not is_mapping or not all(isinstance(other, Result) for other in against.values()):
            raise InputError(
                'against takes results by name, as in against={"later": other_result}.'
            )
        others = {str(key): other for key, other in against.items()}
        if label in others:
            raise InputError(f"Two results would be called {label}. Give another label.")
        return draw(find_chart(compose({label: self, **others}, choice), name))
