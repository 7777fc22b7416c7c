"""The style of all figures: sized for a journal, and legible in grey and to the colour-blind."""

import contextlib
import functools
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib.style
from matplotlib import font_manager

# From Okabe and Ito's palette and Paul Tol's: nine that red-green blind readers can tell apart.
COLOURS = [
    *("#0072B2", "#D55E00", "#009E73", "#882255", "#56B4E9"),
    *("#000000", "#E69F00", "#332288", "#DDCC77"),
]
# Lines differ in their dashes too. The two lengths have no common factor, so 36 lines all differ.
DASHES = ["-", (0, (4.5, 1.5)), (0, (1.2, 1.2)), (0, (5.5, 1.3, 1.2, 1.3))]
MARKERS = "osD^v"
BAND_COLOURS = ["#DCEAF4", "#B0D1E7", "#7FB6D8"]
STAGE_COLOURS = {"children": "#A9CFE8", "working age": COLOURS[0], "retired": "#E69F00"}
INK, MUTED, FAINT = "#1A1A1A", "#666666", "#C8C8C8"
SEQUENTIAL, DIVERGING, LOSSES, GAINS = "YlGnBu", "RdBu", "Reds_r", "Blues"

COLUMN_WIDTH, PAGE_WIDTH, ROW_HEIGHT = 3.7, 7.5, 2.55  # inches
SMALL = 7.5  # points

# The first three have the same widths, so a page looks alike whichever its reader has.
_SANS = ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"]
_CJK = ["Noto Sans CJK JP", "Droid Sans Fallback", "Microsoft YaHei"]
_OTHER_SCRIPTS = ["DejaVu Sans", *_CJK, "Arial Unicode MS"]
_TICKS = {"color": MUTED, "labelcolor": INK, "labelsize": 8, "major.size": 2.5, "major.width": 0.6}


@functools.cache
def _settings() -> dict[str, Any]:
    installed = set(font_manager.get_font_names())
    return {
        "font.family": ["sans-serif", *(name for name in _OTHER_SCRIPTS if name in installed)],
        "font.sans-serif": _SANS,
        "font.size": 8.5,
        "text.color": INK,
        # Hinted text changes its width with the resolution, and would outgrow its margins.
        "text.hinting": "no_hinting",
        "axes.titlesize": 9.5,
        "axes.titlelocation": "left",
        "axes.titley": 1.0,
        "axes.labelcolor": INK,
        "axes.edgecolor": MUTED,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 7),
        "grid.color": "#E6E6E6",
        "grid.linewidth": 0.5,
        "lines.linewidth": 1.5,
        "lines.markersize": 3.5,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "legend.handlelength": 2.4,
        "legend.columnspacing": 1.4,
        "legend.borderpad": 0.1,
        **{f"{axis}tick.{key}": value for axis in "xy" for key, value in _TICKS.items()},
        "savefig.dpi": 300,
        # Text stays text, which journals ask for and editors can change.
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "hpcolg",
    }


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib's settings while a figure is built or saved. The user's own return afterwards."""
    with matplotlib.style.context(["default", _settings()]), warnings.catch_warnings():
        # In a page the browser finds the font. Elsewhere a missing letter shows as an empty box.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield
