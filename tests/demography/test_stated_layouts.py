"""Any table is read once its layout is stated, and a known table survives any layout."""

import itertools
import random

import pytest

from hpcolg.config.document import parse_document, read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.errors import InputError

POP = "population"
# Hungarian is not among the languages that are known.
HUNGARIAN = (
    "Népesség, ezer fő;;;;\n\nkor;állapot;Férfi;Nő;kód\n"
    "0 éves;nőtlen;47,5;45,0;7\n90 és több;nőtlen;1,0;4,0;8\n90 és több;özvegy;9,0;36,0;9\n"
    "Átlag;;41,2;45,3;\n"
)
KEYS = {
    "header": 3,
    "columns": {"age": "kor", "ignore": [5]},
    "select": {"állapot": ["nőtlen", "özvegy"]},
    "labels": {
        "Férfi": "male",
        "Nő": "female",
        "0 éves": 0,
        "90 és több": "90+",
        "Átlag": "ignore",
    },
    "year": 2020,
    "scale": 1000,
    "measure": POP,
}


def flags(keys):
    for key, value in keys.items():
        for name, given in value.items() if isinstance(value, dict) else [(None, value)]:
            for each in given if isinstance(given, list) else [given]:
                yield from (f"--{key}", f"{each}" if name is None else f"{name}={each}")


def test_a_table_in_an_unknown_language(write, understood):
    path = write(HUNGARIAN)
    with pytest.raises(InputError, match=r"Understood: the header in row 3.*--columns"):
        understood(path)
    assert understood(path, *flags(KEYS)) == {
        ("", "male", "2020", "0", POP): 47_500,
        ("", "female", "2020", "0", POP): 45_000,
        ("", "male", "2020", "90+", POP): 10_000,
        ("", "female", "2020", "90+", POP): 40_000,
    }


def test_a_config_takes_the_same_keys_and_stores_them(write, region, tmp_path):
    rows = "".join(f"{age},{sex},2100.5\n" for age in range(60, 70) for sex in (0, 1))
    source = {
        "file": str(write(rows)),
        "header": 0,
        "columns": {"age": 1, "sex": 2},
        "labels": {"0": "male", "1": "female"},
        "year": 2020,
        "scale": 1000,
    }
    people = region({"countries": "USA", "population": source})
    assert people.between(2020, 2020).population[0, 60:70].tolist() == [4_201_000] * 10
    stated = {"regions.us.demography.population": KEYS | {"file": "a.csv", "header": [2, 3]}}
    config = parse_economy(read_document("us").with_overrides(stated))
    assert parse_economy(parse_document(config.to_toml(), "stored", tmp_path)) == config


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        (
            "Population\nage,Urban 2020,Rural 2020\n65,9,8\n",
            {"select": {"row 2": "Rural *"}},
            {("", "both", "2020", "65"): 8},
        ),
        (
            "Population\nage,Urban 2020,Rural 2020\n65,9,8\n",
            {"select": {"row 2": ["Rural *", "Urban *"]}},
            {("", "both", "2020", "65"): 17},
        ),
        (
            "Population\nage,2020\nUrban,\n65,9\nRural,\n65,8\n",
            {"select": {"heading": "rural"}},
            {("", "both", "2020", "65"): 8},
        ),
        (
            "Population\nage,2020\nFérfi,\n65,9\nNő,\n65,8\n",
            {"labels": {"Férfi": "male", "Nő": "female"}},
            {("", "male", "2020", "65"): 9, ("", "female", "2020", "65"): 8},
        ),
        (
            "year,age,pop\n1 January 2020,65,9\n1 July 2020,65,8\n",
            {"select": {"year": "1 July*"}},
            {("", "both", "2020", "65"): 8},
        ),
        (
            "Population\nage,North,South\n65,9,8\n",
            {"columns": {"location": "row 2"}, "year": 2020},
            {("North", "both", "2020", "65"): 9, ("South", "both", "2020", "65"): 8},
        ),
        (
            "Population by cohort\nage,2020\n65,9\n",
            {"columns": {"year": "row 2"}},
            {("", "both", "2020", "65"): 9},
        ),
        (
            "year,age,sex,pop\n2020,1,1,9\n2020,999,0,8\n",
            {"labels": {"0": "female", "1": "male", "999": "100+"}},
            {("", "male", "2020", "1"): 9, ("", "female", "2020", "100+"): 8},
        ),
        (
            "year,age,status,pop\n2020,65,1,2\n2020,65,99,9\n",
            {"select": {"status": 99}},
            {("", "both", "2020", "65"): 9},
        ),
        (
            "Population\nage,0,1\n65,9,8\n",
            {"labels": {"0": "male", "1": "female"}, "year": 2020},
            {("", "male", "2020", "65"): 9, ("", "female", "2020", "65"): 8},
        ),
        (
            "t,a,n,m\n1,65,9,8\n",
            {"columns": {"year": "t", "age": "a"}, "column": 3, "measure": POP},
            {("", "both", "1", "65"): 9},
        ),
    ],
)
def test_a_key_settles_it(text, keys, expected, write, understood):
    assert {k[:4]: v for k, v in understood(write(text), *flags(keys)).items()} == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"columns": {"age": "alter"}}, "no column 'alter', which columns names"),
        ({"columns": {"age": 9}}, "no column '9'.*from 1 to 4"),
        ({"columns": {"agee": 2}}, "Did you mean age"),
        ({"columns": {"value": 4}}, "has the key column"),
        ({"columns": {"age": 2, "year": 2}}, "two meanings"),
        ({"columns": {"age": [1, 2]}}, "one column for age"),
        ({"columns": {"year": "row 7"}}, "row 7 is not in its header"),
        ({"select": {"milieu": "Rurall"}}, "no label 'Rurall', only Rural.*Did you mean Rural"),
        ({"select": {"heading": "x"}}, "headings have no label 'x'"),
        ({"select": {"milieu": ["Rural", "Urban"]}}, "only persons can be added"),
        ({"select": {"milieu": "Rural"}, "labels": {"Frauen": "female"}}, "no label 'Frauen'"),
        ({"year": 2020}, "year has no effect"),
        ({"year": "2020-2090"}, "period of up to ten years"),
        ({"scale": 2, "unit": "percent"}, "unit and scale say the same"),
        ({"scale": 0}, "scale is 0"),
        ({"header": "1-30"}, "at most 8 rows"),
        ({"header": 99_999}, "a row up to 10000"),
        ({"header": 50}, "no rows with values below row 50"),
    ],
)
def test_a_key_that_does_not_fit_is_refused(keys, message, write, understood):
    path = write("year,age,milieu,qx\n2020,65,Rural,0.01\n2020,65,Urban,0.02\n")
    with pytest.raises(InputError, match=message):
        understood(path, *flags(keys))


# For each language: the columns' names, the sexes, an age, an open group, the total and the title.
LANGUAGES = [
    ("Year Age Sex Value", "Males Females", "{} years", "{} and over", "Total", "Population"),
    ("Jahr Alter Geschlecht Wert", "männlich weiblich", "{}-Jährige", "{} Jahre und mehr",
     "Insgesamt", "Bevölkerung"),
    ("Année Âge Sexe Valeur", "Hommes Femmes", "{} ans", "{} ans ou plus", "Ensemble",
     "Population"),
    ("Año Edad Sexo Valor", "Hombres Mujeres", "{} años", "{} y más", "Total", "Población"),
    ("Anno Età Sesso Valore", "Maschi Femmine", "{} anni", "{} e oltre", "Totale", "Popolazione"),
    ("år ålder kön värde", "män kvinnor", "{} år", "{}+ år", "totalt", "Folkmängd"),
    ("Rok Wiek Płeć Wartość", "Mężczyźni Kobiety", "{} lat", "{} i więcej", "Ogółem", "Ludność"),
]  # fmt: skip


def pivoted(seed):
    """A table of persons as text in a random layout, and its values."""
    draw = random.Random(seed)
    names, sexes, single, top, total, title = draw.choice(LANGUAGES)
    first = draw.randrange(0, 90)
    labels = [
        {str(year): str(year) for year in range(2020, 2020 + draw.randint(2, 3))},
        {single.format(age): str(age) for age in range(first, first + 3)}
        | {top.format(first + 3): f"{first + 3}+"},
        dict(zip(sexes.split(), ("male", "female"), strict=True)),
    ]
    truth = {cell: 100 * draw.randrange(101, 9000) + 50 for cell in itertools.product(*labels)}
    axes = draw.sample(range(3), 3)
    split = draw.randint(1, 3)
    down, across = axes[:split], axes[split:]
    block = down.pop(0) if len(down) > 1 and draw.random() < 0.3 else None
    delimiter, in_thousands = draw.choice(",;\t"), draw.random() < 0.5
    is_named, is_sparse, is_merged = (draw.random() < 0.5 for _ in range(3))

    def number(value):
        text = f"{value / 1000:.2f}" if in_thousands else str(value)
        return text.replace(".", ",") if delimiter == ";" else text

    def thinned(keys):
        """Each key without the outer labels that it shares with the one before."""
        for before, key in zip([(), *keys], keys, strict=False):
            same = len(list(itertools.takewhile(bool, map(str.__eq__, before, key))))
            yield [""] * same + list(key[same:])

    columns = list(itertools.product(*(labels[axis] for axis in across)))
    corner = [names.split()[axis] * is_named for axis in down]
    upper = [list(row) for row in zip(*(thinned(columns) if is_merged else columns), strict=True)]
    if across and draw.random() < 0.3:
        upper = [[" ".join(column) for column in columns]]
    upper = upper or [[names.split()[3]]]
    rows = [[f"{title} {'(1000)' * in_thousands}"], []]
    rows += [[""] * len(down) + row for row in upper[:-1]] + [corner + upper[-1]]
    for heading in [None] if block is None else labels[block]:
        rows += [[heading]] * (heading is not None)
        keys = list(itertools.product(*(labels[axis] for axis in down)))
        for key, shown in zip(keys, thinned(keys) if is_sparse else keys, strict=True):
            cells = (
                dict(zip([block, *down, *across], (heading, *key, *c), strict=True))
                for c in columns
            )
            rows.append([*shown, *(number(truth[cell[0], cell[1], cell[2]]) for cell in cells)])
        if down == [1]:
            rows.append([total, *[number(9_000_000)] * len(columns)])
    rows += [[], ["© Office 2024"]] * (draw.random() < 0.5)
    expected = {
        ("", labels[2][sex], year, labels[1][age], POP): value
        for (year, age, sex), value in truth.items()
    }
    return "".join(delimiter.join(row) + "\n" for row in rows), expected


def test_a_known_table_reads_back_from_any_layout(write, understood):
    for seed in range(250):
        text, expected = pivoted(seed)
        assert understood(write(text)) == expected, text


def test_a_damaged_table_is_read_or_refused_and_never_crashes(write, understood):
    scraps = [
        "",
        "x",
        "0",
        "2020",
        "-",
        "Total",
        '"',
        "65+",
        "1e400",
        "²",
        "M",
        "qx",
        "\n",
        "9" * 30,
    ]
    outcomes = set()
    for seed in range(250):
        draw, (text, _) = random.Random(seed), pivoted(seed)
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(text) // draw.choice([1, 4]))
            text = text[:at] + draw.choice(scraps) + text[at + draw.randrange(9) :]
        try:
            outcomes.add(bool(understood(write(text))))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}
