"""The command, and its page in a real browser."""

import html
import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from reporting.reporting import ODD_NAMES, ODD_REGION, made_up_sweep, report_of
from sweeps.sweeping import hpcolg

from hpcolg.config.shipped import shipped_files
from hpcolg.reporting.compose import find_chart
from hpcolg.reporting.content import PageSection
from hpcolg.reporting.page import render_page

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
INSPECT = """<script>
addEventListener("load", () => {
  const box = node => node.getBoundingClientRect(), cut = [], collisions = [];
  for (const svg of document.querySelectorAll("svg")) {
    const frame = box(svg), texts = [...svg.querySelectorAll("text")];
    const level = texts.filter(text => !/rotate\\(-?[1-8]/.test(text.getAttribute("transform")));
    for (const text of texts) {
      const b = box(text);
      const beyond = [frame.left - b.left, b.right - frame.right, frame.top - b.top,
                      b.bottom - frame.bottom];
      if (Math.max(...beyond) > 3) cut.push(text.textContent);
    }
    level.forEach((one, n) => level.slice(0, n).forEach(other => {
      const a = box(one), b = box(other);
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 4 &&
          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4)
        collisions.push([one.textContent, other.textContent]);
    }));
  }
  const all = selector => [...document.querySelectorAll(selector)];
  const ids = all("[id]").map(node => node.id);
  document.body.textContent = JSON.stringify({
    cut, collisions,
    title: document.title,
    text: document.body.textContent,
    in_figures: all("svg text").map(node => node.textContent),
    figures: all("svg").filter(svg => box(svg).height > 80).length,
    foreign: all("script, img, iframe, link, svg b").length - 1,
    fetched: performance.getEntriesByType("resource").length,
    repeated_ids: ids.length - new Set(ids).size,
    overflow: document.documentElement.scrollWidth - innerWidth,
  });
});
</script>"""


def in_browser(page, folder):
    """What Chromium makes of a page, without the policy that would stop any script anyway."""
    unguarded, count = re.subn(
        r'<meta http-equiv="Content-Security-Policy"[^>]*>', INSPECT.replace("\\", "\\\\"), page
    )
    assert count == 1
    (folder / "inspected.html").write_text(unguarded, encoding="utf-8")
    flags = [
        *("--headless", "--no-sandbox", "--disable-gpu", "--window-size=1100,900", "--dump-dom"),
        *("--disable-background-networking", "--disable-component-update", "--no-first-run"),
        *("--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"),
    ]
    command = [CHROMIUM, *flags, (folder / "inspected.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300).stdout
    return json.loads(html.unescape(re.search(r"<body[^>]*>(.*)</body>", dom, re.S)[1]))


def assert_sound(seen, figures):
    assert seen["figures"] == figures
    assert (seen["cut"], seen["collisions"]) == ([], [])
    assert seen["foreign"] == seen["fetched"] == seen["repeated_ids"] == 0
    assert seen["overflow"] <= 0


@pytest.fixture(scope="module")
def saved(world, tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "world.h5"
    world.save(path)
    return path


def test_the_command_writes_one_page_that_refers_to_nothing_else(saved, tmp_path):
    ended = hpcolg("report", saved, "-o", tmp_path / "page.html", "--label", "<i>A</i>")
    assert (ended.status, ended.out) == (0, "")
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]
    page = (tmp_path / "page.html").read_text("utf-8")
    assert not re.search(r'https?:|<script|<link|@import|(src|href)="(?!#|data:)|url\((?!#)', page)
    assert "<h1>&lt;i&gt;A&lt;/i&gt;</h1>" in page
    assert page.index('class="findings"') < page.index("<svg")
    assert len(page) < 500_000
    if CHROMIUM:
        assert_sound(in_browser(page, tmp_path), page.count("<svg"))


def test_the_command_writes_figures_alone(tmp_path):
    made_up_sweep([("grid", {"key": [1, 2]})], lambda key: key / 100).save(tmp_path / "in.h5")
    ended = hpcolg("report", tmp_path / "in.h5", "--figures", tmp_path / "out")
    assert "Wrote 2 figures" in ended.err
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        *("interest_rate.csv", "interest_rate.pdf", "response_1.csv", "response_1.pdf")
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("{in}", "Say where the report goes"),
        ("{in} -o {out}.pdf", "for PDF, SVG or PNG files, add --figures"),
        ("{in} -o {in}", "would hold an HTML page"),
        ("{in} -o {out}/deep/page.html", "there is no folder"),
        ("{in} -o {out}.html --format png", "Add --figures DIR"),
        ("{in} -o {out}.html --figures {in}", "is a file. Name a folder"),
        ("{in} -o {out}.html --years 2050", "no range of years"),
        ("{in} -o {out}.html --region west", "no region west"),
        ("{in} {in} -o {out}.html", "named twice"),
        ("{in} {in} -o {out}.html --label one", "once for each file"),
        ("fitted.toml -o {out}.html", "hpcolg calibrate --result"),
        ("{out}.h5 -o {out}.html", "There is no file"),
    ],
)
def test_a_wrong_command_says_why_and_writes_nothing(saved, tmp_path, arguments, message):
    places = {"in": saved, "out": tmp_path / "out"}
    ended = hpcolg("report", *(word.format(**places) for word in arguments.split()))
    assert ended.status == 2 and message in ended.err
    assert not list(tmp_path.iterdir())


@needs_chromium
def test_names_from_users_files_stay_text(odd, tmp_path):
    script = "<script>document.title='ran'</script>"
    axes = [("scenarios", {"name": np.array(ODD_NAMES)}), ("grid", {"<u>$k$": [1, 2]})]
    sweep = made_up_sweep(
        axes, lambda _, key: key / 100, lambda name, key: (name == "=1+1") & (key == 2), script
    )
    run, swept = report_of(replace(odd, warnings=(script,))), report_of(sweep)
    shown = [find_chart(run, name) for name in ("wage", "welfare_by_age", "welfare_by_type")]
    report = replace(run, sections=[PageSection("Run", shown), *swept.sections])
    seen = in_browser(render_page(report), tmp_path)
    assert_sound(seen, len(report.charts))
    assert seen["title"] == "a"
    assert {*ODD_NAMES, ODD_REGION, "<u>$k$"} <= set(seen["in_figures"])
    assert f"{script} in 2003." in seen["text"] and f"Warning. {script}" in seen["text"]


@pytest.mark.slow
@needs_chromium
@pytest.mark.parametrize("name", [*shipped_files("configs"), *shipped_files("jobs")])
def test_every_preset_and_shipped_job_gives_a_sound_page(name, tmp_path):
    result = tmp_path / "out.h5"
    if name in shipped_files("configs"):
        command = ["run", name, "-o", result]
    elif name.startswith("calibrate"):
        command = ["calibrate", name, "-o", tmp_path / "fitted.toml", "--result", result]
    else:
        job = shipped_files("jobs")[name].read_text("utf-8").replace("draws = 1000", "draws = 24")
        (tmp_path / "job.toml").write_text(job, encoding="utf-8")
        command = ["sweep", tmp_path / "job.toml", "-o", result]
    assert hpcolg(*command).status == 0
    assert hpcolg("report", result, "-o", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.count("<svg") >= 5
    assert_sound(in_browser(page, tmp_path), page.count("<svg"))
