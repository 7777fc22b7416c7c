"""Drawing, figure files, and figures from Python."""

import csv
import io
import xml.etree.ElementTree as ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from reporting.reporting import ODD_NAMES

import hpcolg
from hpcolg.replication.comparisons import PaperFigure
from hpcolg.reporting import style
from hpcolg.reporting.charts import YEAR, Axis, Bars, Chart, HeatMap, Line, Plot
from hpcolg.reporting.drawing import draw
from hpcolg.reporting.figure_files import check_folder, write_charts
from hpcolg.reporting.lettering import literal, setting

X = np.arange(2000, 2020)


def figure_of(name, labels=("one",)):
    lines = {label: (X, X / 3 + n) for n, label in enumerate(labels)}
    return PaperFigure(name, "From $1 to $2", "Year", "=Rate (%)", lines).chart()


def test_files_hold_the_figure_and_its_exact_data(tmp_path):
    folder = tmp_path / "new" / "figures"
    write_charts([figure_of("rates", ODD_NAMES)], folder, ["pdf", "svg", "png"])
    assert (folder / "rates.pdf").read_bytes().startswith(b"%PDF")
    assert b"/Type3" not in (folder / "rates.pdf").read_bytes()
    assert Image.open(folder / "rates.png").info["dpi"][0] == pytest.approx(300, abs=0.1)
    texts = [node.text for node in ElementTree.parse(folder / "rates.svg").iterfind(".//{*}text")]
    assert {*ODD_NAMES, "From $1 to $2"} <= set(texts)
    with (folder / "rates.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["panel", "series", "Year", "'=Rate (%)"]
    assert [float(row[3]) for row in rows if row[1] == "'=1+1"] == (X / 3 + 1).tolist()


def test_a_name_can_neither_leave_the_folder_nor_replace_another_figure(tmp_path):
    names = ["../up", "UP", "-", "/etc/up"]
    write_charts(map(figure_of, names), tmp_path / "in", ["svg"])
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.svg")}
    assert written == {"in/up.svg", "in/up-2.svg", "in/figure.svg", "in/etc-up.svg"}


def test_the_same_figure_gives_the_same_bytes_whatever_the_users_settings(tmp_path):
    first = write_charts([figure_of("a")], tmp_path, ["pdf", "svg"])
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        second = write_charts([figure_of("b")], tmp_path, ["pdf", "svg"])
        assert matplotlib.rcParams["lines.linewidth"] == 9
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]


def test_a_file_in_the_folders_place_is_refused(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(hpcolg.InputError, match="taken is a file"):
        check_folder(tmp_path / "taken" / "figures")


def drawn_lines(labels, y=X / 3):
    plot = Plot("", YEAR, Axis("Rate"), [Line(label, X, y) for label in labels])
    return draw(Chart("rates", "Rates", [plot])).axes[0].lines


def test_crossed_names_share_colours_and_dashes():
    lines = drawn_lines(["low-frail", "low-robust", "high-frail", "high-robust"])
    assert [line.get_color() for line in lines] == np.repeat(style.COLOURS[:2], 2).tolist()
    assert [line.get_linestyle() for line in lines] == ["-", "--", "-", "--"]


def test_rounding_noise_is_drawn_flat():
    (line,) = drawn_lines(["rate"], 10.9 + 1e-12 * X)
    assert np.ptp(line.axes.get_ylim()) > 1


def test_the_colours_stay_apart_without_red_or_green_cones():
    # Viénot, Brettel and Mollon's projections of linear RGB.
    for blind in (
        [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
        [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
    ):
        linear = np.array([to_rgb(colour) for colour in style.COLOURS]) ** 2.2
        seen = (linear @ np.transpose(blind)).clip(0) ** (1 / 2.2)
        distances = np.linalg.norm(seen[:, None] - seen, axis=2)
        assert distances[np.triu_indices(len(seen), 1)].min() > 0.15


def test_long_keys_wrap_at_their_dots_and_schedules_read_as_words():
    assert (
        literal("regions.old.pension.retirement_age", 20, 2)
        == "regions.old.pension.\nretirement_age"
    )
    assert setting("{1900 = 65, 1985 = 67}") == "65, 67 from 1985"
    assert setting('["low", "fast"]') == "low + fast"
    assert setting("{not toml") == "{not toml"


def test_a_result_draws_any_figure_by_name(world):
    figure = world.figure("interest_rate", years=(2000, 2050), regions="south")
    (axes,) = figure.axes
    rates = world.aggregates["interest_rate"].sel(region="south", year=slice(2000, 2050))
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), 100 * rates)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Year", "Interest rate (% per year)")
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert world.figure("transfer").axes[0].get_xlim() == (1960, 2100)


def test_a_figure_compares_results(world):
    figure = world.figure("wage", against={"_again": world}, label="$first$")
    assert [text.get_text() for text in figure.legends[0].texts] == [r"\$first\$", "_again"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("intrest_rate", {}, "Did you mean interest_rate.*pyramids"),
        ("wage", {"years": 2050}, r"as in years=\(2000, 2100\)"),
        ("wage", {"against": ["other.h5"]}, "against takes results by name"),
    ],
)
def test_a_wrong_request_says_what_would_do(world, name, options, message):
    with pytest.raises(hpcolg.InputError, match=message):
        world.figure(name, **options)


@pytest.mark.parametrize("font", ["sans-serif", "DejaVu Sans"])
@pytest.mark.parametrize("kind", ["bars", "heat map"])
def test_long_titles_and_categories_stay_inside_the_figure(kind, font, monkeypatch):
    settings = style._settings() | {"font.family": [font]}
    monkeypatch.setattr(style, "_settings", lambda: settings)
    title = "Welfare of entrants, worst-off type, against its own base year"
    names, gain = ["65", "65, 67 from 1985, 69 from 2005"], Axis("Gain", "%")
    if kind == "bars":
        panel = Bars(title, "age", names, gain, {"": np.array([1.0, 2.0])})
    else:
        panel = HeatMap(title, Axis("rate"), Axis("age"), [1, 2], names, gain, np.eye(2))
    content = draw(Chart("name", "Title", [panel] * 2)).frozen().encoded("png")
    pixels = np.asarray(Image.open(io.BytesIO(content)).convert("L"))
    assert pixels[:, [0, 1, -2, -1]].min() == pixels[[0, 1, -2, -1]].min() == 255
