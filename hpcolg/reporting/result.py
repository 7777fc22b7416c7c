"""What `solve` and `open` return: a result that can also draw itself."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from hpcolg.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class DrawableResult(Result):
    """A run or a sweep. Each of its tables, such as `aggregates`, is an xarray Dataset attribute.

    `config` is the resolved config as TOML, and `warnings` are what the run reported.
    """

    def _repr_html_(self) -> str | None:
        from hpcolg.reporting.notebook import as_html

        # A sweep's findings take a pass over its file, so notebooks show its text.
        return as_html(self) if self.kind == "run" else None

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
        from hpcolg.reporting.notebook import figure

        return figure(self, name, years, regions, against, label)
