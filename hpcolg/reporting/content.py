"""What a report says, before it is laid out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from hpcolg.reporting.charts import Chart

_COLUMN_LETTERS = 66  # the characters that fit across one column of the page


@dataclass(frozen=True)
class Headline:
    """A main finding. Each row holds the name of a run, region or type, and its number."""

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
class PageSection:
    """Figures and tables under a heading."""

    title: str
    items: Sequence[Item]


@dataclass(frozen=True)
class Report:
    """A whole page. `inputs` are configs and jobs, by name."""

    title: str
    subtitle: str
    findings: Sequence[Headline]
    sections: Sequence[PageSection]
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    inputs: Mapping[str, str] = field(default_factory=dict)
    # Figures that are not on the page, but can be asked for by name.
    spare: Sequence[Chart] = ()

    @property
    def charts(self) -> list[Chart]:
        """The page's figures, in its order."""
        return [item for part in self.sections for item in part.items if isinstance(item, Chart)]

    def among(self, runs: Sequence[str]) -> "Report":
        """The report with each of several runs in its own colour in every figure."""
        parts = [
            replace(own, items=[i.among(runs) if isinstance(i, Chart) else i for i in own.items])
            for own in self.sections
        ]
        return replace(self, sections=parts, spare=[chart.among(runs) for chart in self.spare])


def has_content(item: Item) -> bool:
    return bool(item.panels if isinstance(item, Chart) else item.rows)


def sections(items: Mapping[str, Iterable[Item]]) -> list[PageSection]:
    """Sections by title, without the items and sections that are empty."""
    kept = (PageSection(title, list(filter(has_content, own))) for title, own in items.items())
    return [section for section in kept if section.items]
