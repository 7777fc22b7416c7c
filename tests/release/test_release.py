"""Nothing that the release offered has gone. New names may be added freely."""

import functools
import re
import tomllib
from pathlib import Path

import pytest
from release import surface
from support import ROOT

import hpcolg

_TEXT = Path(__file__).with_name("0.1.0.txt").read_text()
RELEASED = {name: lines.splitlines() for name, lines in re.findall(r"\[(.*)\]\n((?:.+\n)+)", _TEXT)}
# No key takes this value, so every probe is refused before anything is solved.
_JUNK = [[[]]]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("part", ["commands", "python", "columns"])
def test_no_name_has_gone(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert set(RELEASED[part]) - set(getattr(surface, part)()) == set()


def _example(name):
    return tomllib.loads((ROOT / f"{name}.toml").read_text())


_READERS = {
    "economy": ("configs/us", hpcolg.load),
    "early-retirement": ("configs/early-retirement", hpcolg.load),
    "sweep": ("jobs/reforms", functools.partial(hpcolg.sweep, dry_run=True)),
    "calibration": ("jobs/calibrate-us", hpcolg.calibrate),
}


def _complaint(kind, key, value):
    """What is said of an example in which the key has this value."""
    example, read = _READERS[kind]
    table = inner = _example(example)
    if key.startswith("sample.ranges."):
        # Without ends, a range is read as a part of a dotted key.
        table["sample"] = {"ranges": {"us": {"from": 0, "to": 1}}}
    *parents, last = key.replace("NAME", "us").split(".")
    for parent in parents:
        if not isinstance(inner.get(parent), dict):
            inner[parent] = {}
        inner = inner[parent]
    inner[last] = value
    try:
        read(table)
    except hpcolg.InputError as error:
        return str(error)
    return ""


@pytest.mark.parametrize("kind", _READERS)
def test_no_config_key_has_gone(kind):
    """A key is known if it is not refused as a misspelling of it is."""
    keys = [line for line in RELEASED[f"{kind} keys"] if " = " not in line]
    assert [key for key in keys if "unknown key" in _complaint(kind, key, _JUNK)] == []
    assert [key for key in keys if "unknown key" not in _complaint(kind, f"{key}x", _JUNK)] == []


@pytest.mark.parametrize("kind", ["economy", "early-retirement", "calibration"])
def test_no_choice_of_a_key_has_gone(kind):
    """A wrong word is answered with those that a key takes, or else quoted."""
    choices = [line.split(" = ") for line in RELEASED[f"{kind} keys"] if " = " in line]
    assert choices
    for key, word in choices:
        assert word in _complaint(kind, key, "wrong") or repr(word) not in _complaint(
            kind, key, word
        )
