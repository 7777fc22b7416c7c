"""What checks find, and how it is printed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from hpcolg.demography.remarks import listing
from hpcolg.results.stacking import WHOLE
from hpcolg.results.summary import aligned

if TYPE_CHECKING:
    from hpcolg.checks.uniqueness.survey import Doubt

# The most scenarios that a line names.
_NAMED = 10


@dataclass(frozen=True)
class Finding:
    """One check. It is not made where `gap` is NaN, and it only informs where `allowed` is."""

    check: str
    gap: float
    allowed: float
    detail: str = ""

    @property
    def verdict(self) -> str:
        """A word for the outcome."""
        if math.isnan(self.gap):
            return "not made"
        if self.gap > self.allowed:
            return "FAILED"
        return "note" if math.isnan(self.allowed) and self.gap else "ok"

    @property
    def severity(self) -> tuple[int, float]:
        """A key by which the finding that matters most is the largest."""
        order = ["not made", "ok", "note", "FAILED"].index(self.verdict)
        return order, self.gap / (self.allowed if self.allowed > 0 else 1.0) if order else 0.0


@dataclass(repr=False)
class Findings:
    """Those of a run, or the worst of each check over the scenarios of a sweep."""

    by_check: dict[str, Finding] = field(default_factory=dict)
    doubts: list[tuple[int | None, Doubt]] = field(default_factory=list)  # with their scenario
    notes: list[str] = field(default_factory=list)
    failing: list[int] = field(default_factory=list)  # scenarios
    # Why some of the file could not be checked at all, in which case it has not passed.
    obstacle: str = ""

    @property
    def failed(self) -> list[str]:
        """The names of the checks that failed."""
        return [name for name, finding in self.by_check.items() if finding.verdict == "FAILED"]

    @property
    def passed(self) -> bool:
        """Whether all of the result could be checked, and no check failed."""
        return not (self.failed or self.obstacle)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        verdict = (
            f"Failed: {'; '.join(self.failed)}." if self.failed else self.obstacle or "Passed."
        )
        return f"{self.as_text()}\n\n{verdict}"

    def add(self, findings: Iterable[Finding]) -> None:
        """Keep the worst of each check."""
        for new in findings:
            old = self.by_check.setdefault(new.check, new)
            self.by_check[new.check] = max(old, new, key=lambda finding: finding.severity)

    def absorb(self, other: Findings, scenario: int | None = None) -> None:
        """Take in the findings of one scenario, or those that another rank has gathered."""
        if scenario is None:
            self.add(other.by_check.values())
            self.failing += other.failing
        else:
            self.add(_in_scenario(finding, scenario) for finding in other.by_check.values())
            self.failing += [scenario] * bool(other.failed)
        self.doubts += [(own if scenario is None else scenario, d) for own, d in other.doubts]
        self.notes = list(dict.fromkeys(self.notes + other.notes))
        self.obstacle = self.obstacle or other.obstacle

    def as_text(self) -> str:
        """A line for each check, then any cohorts in doubt, and the notes."""
        findings = list(self.by_check.values())
        rows = [[f.check, f.verdict, _number(f.gap), _number(f.allowed)] for f in findings]
        lines = aligned([["check", "result", "found", "allowed"], *rows], left=2).splitlines()
        details = ["", *(finding.detail for finding in findings)]
        width = len(lines[0])
        parts = [
            "\n".join(f"{a:{width}}  {b}".rstrip() for a, b in zip(lines, details, strict=True))
        ]
        if self.doubts:
            columns = [c for c in zip(*_doubt_rows(self.doubts), strict=True) if any(c[1:])]
            table = aligned(list(zip(*columns, strict=True)), left=len(columns))
            parts.append(f"Cohorts whose first-order conditions have several roots:\n{table}")
        return "\n\n".join([*parts, *(["\n".join(self.notes)] if self.notes else [])])


def some_of(scenarios: Sequence[int]) -> str:
    """A phrase that names the first few."""
    named = listing(map(str, sorted(scenarios)), _NAMED)
    return f"scenario{'s' * (len(scenarios) > 1)} {named}"


def _in_scenario(finding: Finding, scenario: int) -> Finding:
    if math.isnan(finding.gap):
        return finding
    return replace(finding, detail=f"scenario {scenario}: {finding.detail}".rstrip(": "))


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if float(value).is_integer() and value < 1e9 else f"{value:.1e}"


def _one_a_cohort(doubts: Sequence[tuple[int | None, Doubt]]) -> list[tuple[int | None, Doubt]]:
    """A cohort that is split among retirement ages is listed by the plan that is most in doubt."""
    worst: dict[tuple[int | None, tuple[object, ...]], Doubt] = {}
    for scenario, doubt in doubts:
        cohort = scenario, doubt[:4]
        worst[cohort] = max(worst.get(cohort, doubt), doubt, key=lambda own: (own.gain, own.roots))
    return [(scenario, doubt) for (scenario, _), doubt in worst.items()]


def _doubt_rows(doubts: Sequence[tuple[int | None, Doubt]]) -> Iterator[list[str]]:
    """A row for each run of neighbouring cohorts with the same verdict."""
    yield ["scenario", "region", "type", "plans", "entering", "roots", "better plan"]

    def run_of(numbered: tuple[int, tuple[int | None, Doubt]]) -> tuple[object, ...]:
        n, (scenario, doubt) = numbered
        return scenario, *doubt[:3], (doubt.entry_year or 0) - n, doubt.roots, doubt.has_better

    ordered = enumerate(sorted(_one_a_cohort(doubts), key=lambda pair: pair[0] or 0))
    for (scenario, *_), members in itertools.groupby(ordered, run_of):
        run = [doubt for _, (_, doubt) in members]
        first, gain = run[0], max(doubt.gain for doubt in run)
        years = dict.fromkeys(str(d.entry_year or "") for d in (first, run[-1]))
        yield [
            "" if scenario is None else str(scenario),
            first.region,
            first.kind * (first.kind != WHOLE),
            first.setting,
            "-".join(years),
            str(first.roots),
            f"yes, by up to {gain:.2%} of consumption" if first.has_better else "no",
        ]
