"""Configs from paths, names, dicts and text."""

import copy
import tomllib
from pathlib import Path

import numpy as np
import pytest

from hpcolg.config.document import document_of
from hpcolg.config.shipped import shipped_files
from hpcolg.errors import InputError


def test_every_kind_of_source_gives_the_same_table():
    path = shipped_files("configs")["two-regions"]
    text = path.read_text()
    texts = (text, "\ufeff" + text, text.replace("\n", "\r"))
    for source in (path, str(path), "two-regions", *texts, tomllib.loads(text)):
        assert document_of(source).table == tomllib.loads(text)


def test_one_line_is_text_unless_it_names_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("beta=1").write_text("a = 2")
    assert document_of("beta=1").table == {"a": 2}
    assert document_of("beta=2").table == {"beta": 2}
    with pytest.raises(InputError, match="neither a file nor"):
        document_of("beta=2.toml")


def test_a_dict_is_copied_as_plain_values():
    given = {"a": {2000: np.float32(0.5), 2010: 1}, "b": (Path("x"), np.arange(2)), "c": None}
    before = copy.deepcopy(given["a"])
    document = document_of(given)
    assert document.table == {"a": {"2000": 0.5, "2010": 1}, "b": ["x", [0, 1]]}
    document.table["a"].clear()
    assert given["a"] == before


def test_none_in_a_job_takes_a_key_out():
    job = document_of({"set": {"a.b": None}, "grid": {"c.d": [None, 1]}})
    assert job.table == {"set": {"a.b": "unset"}, "grid": {"c.d": ["unset", 1]}}


@pytest.mark.parametrize("source", [None, "", 3, b"closed", ["closed"], object()])
def test_other_sources_are_refused(source):
    with pytest.raises(InputError, match="Give a path, the name of an example, a dict"):
        document_of(source)


@pytest.mark.parametrize("overrides", [[], ["a=1"], "a=1", 0, np.ones(2)])
def test_overrides_must_be_a_mapping(overrides):
    with pytest.raises(InputError, match="Give a dict of dotted keys"):
        document_of({}).with_overrides(overrides)


@pytest.mark.parametrize("value", [{1}, 1j, len, b"x", [None], np.float64, np.array([1j])])
def test_a_value_that_toml_cannot_hold_is_refused_by_its_key(value):
    with pytest.raises(InputError, match=r"preferences\.beta is of type"):
        document_of({"preferences": {"beta": value}})
    with pytest.raises(InputError, match=r"preferences\.beta is of type"):
        document_of({}).with_overrides({"preferences.beta": value})


def test_a_dict_that_holds_itself_or_repeats_a_year_is_refused():
    circle = {}
    circle["a"] = circle
    with pytest.raises(InputError, match="holds itself"):
        document_of(circle)
    with pytest.raises(InputError, match="growth has a key as both"):
        document_of({"growth": {2000: 0.1, "2000": 0.2}})
