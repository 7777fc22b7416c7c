"""What a report says, before it is laid out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from hpcolg.reporting.charts import Chart

_COLUMN_LETTERS = 66


@dataclass(frozen=True)
class Finding:
    """A headline number for each of a few runs, regions or types: rows of whose it is, and it."""

    title: str
    note: str
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Listing:
    """A table of text. The first `labels` columns are words, and the others numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    caption: str = ""

    @property
    def is_wide(self) -> bool:
        """Whether it needs a page's width, and not a column's."""
        columns = zip(self.header, *self.rows, strict=True)
        return sum(3 + max(map(len, column)) for column in columns) > _COLUMN_LETTERS


Item = Chart | Listing


@dataclass(frozen=True)
class Section:
    """Figures and tables under a heading."""

    title: str
    items: Sequence[Item]


@dataclass(frozen=True)
class Report:
    """A whole page. `inputs` are configs and jobs, by name."""

    title: str
    subtitle: str
    findings: Sequence[Finding]
    sections: Sequence[Section]
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    inputs: Mapping[str, str] = field(default_factory=dict)
    # Not on the page, but there for whoever asks for one by name.
    spare: Sequence[Chart] = ()

    @property
    def charts(self) -> list[Chart]:
        """The page's figures, in its order."""
        return [item for part in self.sections for item in part.items if isinstance(item, Chart)]

    def among(self, runs: Sequence[str]) -> "Report":
        """With each of several runs in its own colour in every figure."""
        parts = [
            Section(part.title, [i.among(runs) if isinstance(i, Chart) else i for i in part.items])
            for part in self.sections
        ]
        return replace(self, sections=parts, spare=[chart.among(runs) for chart in self.spare])


def has_content(item: Item) -> bool:
    """Whether there is anything to show."""
    return bool(item.panels if isinstance(item, Chart) else item.rows)


def sections(items: Mapping[str, Iterable[Item]]) -> list[Section]:
    """Sections by title, without the empty items and sections of what a result lacks."""
    kept = (Section(title, list(filter(has_content, own))) for title, own in items.items())
    return [section for section in kept if section.items]
