"""A report as one HTML page, which has no script and refers to no other file."""

import re

import jinja2
from markupsafe import Markup

from hpcolg import __version__
from hpcolg.reporting.charts import Chart
from hpcolg.reporting.content import Report

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("hpcolg.reporting"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TAG = re.compile(r"<[^>]*>")


def render_page(report: Report) -> str:
    from hpcolg.reporting.drawing import draw, is_wide

    def picture(chart: Chart) -> Markup:
        svg = draw(chart).frozen().encoded("svg").decode()
        return Markup(_inline(svg, report.charts.index(chart)))

    template = _TEMPLATES.get_template("page.html")
    return template.render(report=report, picture=picture, is_wide=is_wide, version=__version__)


def render_findings(report: Report, tables: list[str]) -> str:
    """The findings alone, and the names of what else there is, for a notebook."""
    return _TEMPLATES.get_template("notebook.html").render(report=report, tables=tables)


def _inline(svg: str, place: int) -> str:
    """An SVG file as part of a page: smaller, and with ids that no other figure has.

    Matplotlib escapes all text, so a user's names lie between the tags and are left alone.
    """

    def tidy(match: re.Match[str]) -> str:
        tag = re.sub(r' xmlns(:\w+)?="[^"]*"', "", match[0])
        if tag.startswith(("<g ", "<image ")):
            tag = re.sub(r' id="[^"]*"', "", tag)
        tag = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>f{place}", tag)
        if tag.startswith("<path"):
            tag = re.sub(r"(\.\d\d)\d+", r"\1", re.sub(r"\s+", " ", tag))
        # The page's style sheet names the fonts once.
        return re.sub(r" font-family: [^;\"]*;?", "", tag)

    return re.sub(r">\s+<", "><", _TAG.sub(tidy, svg[svg.index("<svg") :]))
