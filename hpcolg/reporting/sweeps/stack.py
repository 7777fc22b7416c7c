"""A sweep's tables, read in pieces of bounded size."""

import functools
import itertools
import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.reporting.charts import MOST_LINES
from hpcolg.reporting.focus import Choice, Focus, choose_focus
from hpcolg.reporting.lettering import setting, shortened
from hpcolg.reporting.sweeps.design import PROJECTIONS, Design, Factor, crossed, describe
from hpcolg.results.fiscal_policy import INSTRUMENTS, InstrumentColumn
from hpcolg.results.result import Result
from hpcolg.results.tables import Table, Variable

# The most values read at once, unless there are more scenarios than this.
PIECE = 2**21
_MOST_GROUPS = 6


@dataclass(frozen=True)
class ScenarioRows:
    """One variable of one region and type: a row for each scenario, and a column for each `x`."""

    region: str
    type: str
    x: np.ndarray
    _variable: Variable
    _middle: tuple[int, ...]  # the indices of the region and the type
    _start: int
    baseline: Variable | None = None  # subtracted from it, if given

    def read(self, scenarios: slice, columns: slice = slice(None)) -> Floats:
        """The values of some scenarios and columns."""
        first, stop, _ = columns.indices(len(self.x))
        index = (scenarios, *self._middle, slice(self._start + first, self._start + stop))
        values = np.asarray(self._variable.values[index])
        return values - self.baseline.values[index] if self.baseline else values

    def by_columns(self) -> Iterator[Floats]:
        """Blocks of all scenarios, from left to right."""
        step = max(1, PIECE // self._variable.values.shape[0])
        for first in range(0, len(self.x), step):
            yield self.read(slice(None), slice(first, first + step))

    def reduced(self, function: np.ufunc) -> Floats:
        """For each scenario, a function such as `fmin` over all columns."""
        step = max(1, PIECE // len(self.x))
        firsts = range(0, self._variable.values.shape[0], step)
        return np.concatenate([function.reduce(self.read(slice(n, n + step)), 1) for n in firsts])


@dataclass(frozen=True)
class PanelGroup:
    """The solved scenarios that share a panel."""

    label: str
    members: Ints


@dataclass(frozen=True)
class SweepView:
    """A sweep, and what to show of it. `within` are the factors that vary within a group."""

    tables: Mapping[str, Table]
    config: Mapping[str, Any]
    design: Design
    focus: Focus
    groups: Sequence[PanelGroup]
    within: Sequence[Factor]

    @classmethod
    def of(cls, result: Result, choice: Choice) -> "SweepView":
        """Reads only the table of scenarios and, if it is kept, one scenario's population."""
        config, design = tomllib.loads(result.config), Design.of(result)
        tables = result.tables.values()
        years = next((own["year"] for own in tables if "year" in own.coords), np.arange(10**4))
        focus = choose_focus(choice, config, years, _sizes(result.tables, config, design))
        between = _between(design)
        numbers = crossed(between, len(design.solved))
        members = [np.flatnonzero((numbers == n) & design.solved) for n in range(numbers.max() + 1)]
        groups = [PanelGroup(describe(between, own[0]), own) for own in members if own.size]
        within = [factor for factor in design.factors if factor not in between]
        return cls(result.tables, config, design, focus, groups, within)

    @property
    def has_few(self) -> bool:
        """Whether every scenario can have a line of its own."""
        return all(len(group.members) <= MOST_LINES for group in self.groups)

    @functools.cached_property
    def _choices(self) -> str:
        """As text, each key of a region or a reform that varies, with each value that is text."""
        return " ".join(
            f"{name} {value}"
            for name, column in self.tables["scenarios"].variables.items()
            if name.startswith(("region", "reform")) and column.values.dtype.kind in "UO"
            for value in set(column.values[:PIECE].tolist())
        )

    @property
    def mixes_formulas(self) -> bool:
        """Whether scenarios, or a reform and its baseline, may differ in their pension formula."""
        return "formula" in f"{self.config.get('reform', {})} {self._choices}"

    @functools.cached_property
    def instruments(self) -> list[InstrumentColumn]:
        """What may close a government's budget in some scenario and region."""
        named = re.findall(r"adjusts\W+(\w+)", f"{self.config} {self._choices}")
        return [own for key, own in INSTRUMENTS.items() if key in named]

    def name_of(self, scenario: int) -> str:
        """A name that distinguishes a scenario from the others of its group."""
        if any(factor.kind == "sample" for factor in self.within):
            return f"scenario {scenario}"
        return describe(self.within, scenario)

    def setting(self, factor: Factor, scenario: int) -> str:
        """A scenario's own value of a factor, and not that of its bin."""
        column = self.tables["scenarios"].variables[factor.column]
        return shortened(setting(column.values[scenario : scenario + 1].tolist()[0]), 60)

    def stacks(self, table: str, name: str, span: tuple[float, float]) -> list[ScenarioRows]:
        """A variable over `span` of its last dimension, for each region shown and each type."""
        if table not in self.tables or name not in self.tables[table].variables:
            return []
        own, variable = self.tables[table], self.tables[table].variables[name]
        _, *middle, last = variable.dims
        inside = np.flatnonzero((span[0] <= own[last]) & (own[last] <= span[1]))
        if not inside.size or not set(middle) <= {"economy", "region", "type"}:
            return []
        labels = {dim: own[dim].tolist() for dim in middle}
        side = "reform" if "reform" in labels.get("economy", ()) else "baseline"
        chosen = {"region": self.focus.regions, "economy": [side]}
        wanted = [chosen.get(dim, labels[dim]) for dim in middle]
        x, stacks = own[last][inside], []
        for found in itertools.product(*wanted):
            keys = dict(zip(middle, found, strict=True))
            if all(key in labels[dim] for dim, key in keys.items()):
                places = tuple(labels[dim].index(key) for dim, key in keys.items())
                region, kind = keys.get("region", self.focus.regions[0]), keys.get("type", "")
                stacks.append(ScenarioRows(region, kind, x, variable, places, inside[0]))
        return stacks


def _sizes(
    tables: Mapping[str, Table], config: Mapping[str, Any], design: Design
) -> dict[str, float]:
    regions = next((t["region"].tolist() for t in tables.values() if "region" in t.coords), None)
    sizes = dict.fromkeys(regions or config.get("regions", ["home"]), 0.0)
    if "aggregates" in tables and "adults" in tables["aggregates"].variables:
        table = tables["aggregates"]
        now = int(np.abs(table["year"] - 2020).argmin())
        adults = table.variables["adults"].values[int(design.solved.argmax()), :, now]
        sizes |= dict(zip(table["region"].tolist(), np.nan_to_num(adults).tolist(), strict=True))
    return sizes


def _between(design: Design) -> list[Factor]:
    """The factors whose levels get a panel each, so that no fan mixes policies with uncertainty."""
    factors = design.factors
    if len(design.solved) <= MOST_LINES and not any(f.kind in PROJECTIONS for f in factors):
        return []
    for kinds in (("draws", "sample"), (*PROJECTIONS, "sample")):
        rest = [factor for factor in factors if factor.kind not in kinds]
        panels = math.prod(len(factor.labels) for factor in rest)
        if len(rest) < len(factors) and panels <= _MOST_GROUPS:
            return rest
    for factor in sorted(factors, key=lambda factor: len(factor.labels)):
        lines = len(design.solved) // len(factor.labels)
        if len(factor.labels) <= _MOST_GROUPS and lines <= MOST_LINES:
            return [factor]
    return []
