"""Files as people save them give the clean file's result, or a message with the remedy."""

import gzip
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, run_hpcolg

from hpcolg.config.document import read_document
from hpcolg.config.source import Source
from hpcolg.demography.readers import consistency
from hpcolg.demography.readers.file_reader import FileReader
from hpcolg.demography.readers.formats import files
from hpcolg.demography.readers.language.numbers import decimal_mark, parse_number
from hpcolg.errors import InputError

CLEAN = (
    "country,year,age,population\nRéunion,2020,0-4,1234567.5\nRéunion,2020,5-9,2345.25\n"
    "Réunion,2020,100+,12\n"
)
EXPECTED = {
    ("Réunion", "both", "2020", age, "population"): value
    for age, value in [("0-4", 1234567.5), ("5-9", 2345.25), ("100+", 12)]
}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
UNTIDY = {
    "decimal commas": GERMAN,
    "points between thousands": GERMAN.replace("1234567", "1.234.567").replace("2345,", "2.345,"),
    "commas between thousands": CLEAN.replace("1234567.5", '"1,234,567.5"'),
    "narrow spaces": GERMAN.replace("1234567", "1\u202f234\u202f567"),
    "apostrophes": CLEAN.replace("1234567", "1'234'567"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "title": "Population by year and age\nyear, age and country: see below\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "capitals": CLEAN.replace("country,year,age,population", "COUNTRY,Year,AGE,Population"),
    "ages in words": CLEAN.replace("0-4", "0 to 4").replace("100+", "100 years and over"),
    "dashes": CLEAN.replace("0-4", "0 – 4"),
    "ages as dates": CLEAN.replace("5-9", "09-May"),
    "years with marks": CLEAN.replace("2020,0", "2020*,0").replace("2020,5", "2020.0,5"),
    "totals": CLEAN + "Réunion,2020,Total,1236924.75\nTotal,,,1236924.75\n",
    "footnotes": CLEAN + "\nSource: a census, 2020, table 3, 12 pages\n",
    "repeated header": CLEAN + CLEAN.splitlines()[0],
}


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings(encoding, write, understood):
    assert understood(write(CLEAN, encoding=encoding)) == EXPECTED


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_configs_survive_the_same_encodings(encoding, write):
    text = (ROOT / "configs" / "two-regions.toml").read_text(encoding="utf-8")
    saved = write(text.replace("\n", "\r\n"), "economy.toml", encoding)
    assert read_document(saved).table == read_document("two-regions").table


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_file_reads_as_the_clean_one(name, write, understood):
    assert understood(write(UNTIDY[name])) == EXPECTED


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(st.integers(0, 10**12), st.sampled_from(".,"), st.sampled_from(["", " ", "\xa0", "'", "x"]))
def test_a_number_reads_back_in_any_style(cents, mark, separator):
    separator = separator.replace("x", "," if mark == "." else ".")
    text = f"{cents // 100:_}{mark}{cents % 100:02}".replace("_", separator)
    assert parse_number(text, decimal_mark([text], ";")) == cents / 100


AMBIGUOUS = [
    (
        "year,age,value\n2020,65,0.01\n",
        "death rate or a probability.*measure",
        "--measure",
        "death_rate",
        0.01,
    ),
    (
        "year,age,mortality\n2020,65,0.01\n",
        "rates or probabilities.*measure",
        "--measure",
        "death_probability",
        0.01,
    ),
    ("year;age;population\n2020;65;1.234\n", "1.234 is ambiguous.*decimal", "--decimal", ",", 1234),
    ("year,age,mx\n2020,65,12.5\n", "unit is ambiguous.*unit", "--unit", "per-1000", 0.0125),
    ("year,age,asfr\n2020,30,9.5\n", "ambiguous.*unit", "--unit", "percent", 0.095),
    (
        "year,age,pop low,pop high\n2020,65,1,2\n",
        "unclear which.*column",
        "--column",
        "POP HIGH",
        2,
    ),
    ("year,age,survival\n2020,65,0.01\n", "typical value.*measure", "--measure", "survival", 0.01),
]


@pytest.mark.parametrize(("text", "message", "option", "choice", "value"), AMBIGUOUS)
def test_a_message_names_the_key_that_settles_it(
    text, message, option, choice, value, write, understood
):
    with pytest.raises(InputError, match=message):
        understood(write(text))
    assert list(understood(write(text), option, choice).values()) == [value]


def test_numbers_left_out_of_a_wide_table_get_a_note(write, understood):
    path = write("Population\nyear,infants,1,2,total,source\n2020,4,5,6,15,census\n")
    assert list(understood(path).values()) == [5, 6]
    assert "column 2 is left out, since 'infants' is no age" in understood.messages
    assert understood.messages.count("left out") == 1


def test_small_counts_without_a_unit_get_a_note(write, understood):
    path = write("year,age,population\n2020,65,3908.8\n")
    assert list(understood(path).values()) == [3908.8]
    assert 'set unit to "thousands"' in understood.messages
    assert list(understood(path, "--unit", "thousands").values()) == [3_908_800]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", [], "no table of years and ages"),
        (bytes(range(256)) * 9, [], "no table of years and ages"),
        ("year,population\n2020,5\n", [], "no ages"),
        ("age,population\n20,5\n", [], "no calendar years"),
        (CLEAN.replace("2345.25", "-1"), [], "row 3: -1 is impossible"),
        (CLEAN.replace("2345.25", "inf"), [], "row 3: 'inf' is no number"),
        (CLEAN.replace("2345.25", "2345,25"), [], "row 3: it has 5 cells"),
        (CLEAN.replace("5-9", "9-5"), [], "row 3: '9-5' is no age"),
        (CLEAN.replace("2020,5", "20x0,5"), [], "row 3: '20x0' is no year"),
        (CLEAN.replace("5-9", "0-4"), [], "row 3: year 2020, age 0-4 is a duplicate of row 2"),
        ("year,0-4,5-9,10 és több\n2020,5,6,70\n", [], "'10 és több', atop column 4.*no age"),
        ("age,2O19,2020\n0,5,6\n", [], "'2O19', atop column 2 in row 1, is no year"),
        (CLEAN, ["--location", "Reunoin"], "Did you mean Réunion"),
        ("year,age,sex,pop\n2020,0,T,5\n", ["--sex", "male"], "no sex 'male', only both"),
        (CLEAN, ["--variant", "low"], "variant has no effect"),
        (CLEAN, ["--years", "1990-2000"], "no values in the years 1990-2000"),
        (CLEAN, ["--sheet", "one"], "no workbook"),
        (gzip.compress(CLEAN.encode())[:-12], [], "damaged or cut short"),
        (b"PK\x03\x04 and no more", [], "damaged"),
        (b"\xd0\xcf\x11\xe0", [], "old or encrypted Excel"),
        (
            "Peru, Death rates (cohort 1x1) Last modified\nYear Age Male\n1900 0 0.1\n",
            [],
            "of birth",
        ),
    ],
    ids=lambda each: each[:30] if isinstance(each, str) else "",
)
def test_a_fault_is_named_with_its_file(content, options, message, write, understood):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        understood(write(content), *options)


@pytest.mark.parametrize("wanted", ["REU", "re", "638", "reunion"])
def test_a_place_goes_by_any_of_its_codes(wanted, write, understood):
    assert understood(write(CLEAN + "Peru,2020,0-4,5\n"), "--location", wanted) == EXPECTED


def test_a_name_is_never_printed_as_a_formula(write, understood):
    assert {key[0] for key in understood(write(CLEAN.replace("Réunion", "=1+1")))} == {"'=1+1"}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_over_the_limit_is_refused_packed_or_not(pack, write, understood, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_FILE", 50_000)
    with pytest.raises(InputError, match="more than the limit"):
        understood(write(pack(CLEAN.encode() + b"\n" * 50_000)))


def test_memory_does_not_grow_with_the_file(write, monkeypatch):
    # The search for duplicates holds a fixed number of values, which both files must exceed.
    monkeypatch.setattr(consistency, "_RECORDS_REMEMBERED", 1000)

    def peak(places):
        rows = (
            f"P{p},{y},{a},1.5\n" for p in range(places) for y in (2020, 2021) for a in range(99)
        )
        path = write("location,year,age,population\n" + "".join(rows))
        tracemalloc.start()
        assert sum(1 for _ in FileReader(Source(file=str(path)))) == places * 198
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(60) < peak(15) + 200_000


def test_the_command_refuses_with_status_2_and_no_output(write):
    done = run_hpcolg("data", write(CLEAN.replace("12\n", "twelve\n")))
    assert (done.returncode, done.stdout) == (2, "")
    assert "row 4" in done.stderr and "Traceback" not in done.stderr
