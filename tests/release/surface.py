"""What a user can name, a line for each, found through the public interface alone."""

import inspect
from pathlib import Path

import click
from click.testing import CliRunner

import hpcolg
from hpcolg.cli import hpcolg as group

_SHORT = ["--set", "time.first_year=1900", "--set", "time.last_year=2250"]
_REFORM = ["--set", "reform.announced=2030", "--set", "reform.regions.us.pension.retirement_age=67"]
_SWEEP = """
base = "us"
scenarios = [{ name = "only" }]
grid."preferences.sigma" = [2]

[calibration]
years = [1980, 2004]
parameters."preferences.beta" = [0.94, 1.04]
targets.us.capital_output_ratio = 2.8
"""
_MEMBERS = ("config", "warnings", "save", "figure")


def invoke(*arguments):
    return CliRunner().invoke(group, list(map(str, arguments)), catch_exceptions=False).stdout


def commands():
    context = click.Context(group)
    yield from (f"hpcolg {flag}" for option in group.params for flag in option.opts)
    yield from (f"hpcolg {flag}" for flag in group.context_settings["help_option_names"])
    for name in group.list_commands(context):
        yield name
        for place, parameter in enumerate(group.get_command(context, name).params):
            if isinstance(parameter, click.Argument):
                yield f"{name} argument {place} {parameter.name.upper()}"
                continue
            for flag in parameter.opts:
                yield f"{name} {flag}"
                yield from (f"{name} {flag} {c}" for c in getattr(parameter.type, "choices", ()))
                yield from [f"{name} {flag} (repeated)"] * parameter.multiple
    yield from (f"init {line.split()[0]}" for line in invoke("init").splitlines() if line[0] == " ")
    papers = group.get_command(context, "replicate").epilog.partition(": ")[2]
    yield from (f"replicate {paper}" for paper in papers.split(", "))


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name}) at position {place}"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}) is optional"


def _attributes(name, value):
    return (f"{name}.{own}" for own in dir(value) if not own.startswith("_"))


def python():
    for name in hpcolg.__all__:
        yield name
        if inspect.isclass(value := getattr(hpcolg, name)):
            bases = (base for base in value.__mro__[1:] if issubclass(base, Exception))
            yield from (f"{name} is a {base.__name__}" for base in bases)
        else:
            yield from _parameters(name, value)
    result = hpcolg.solve(hpcolg.load("early-retirement"))
    for name in (name for name in _MEMBERS if hasattr(result, name)):
        yield f"result.{name}"
        if callable(method := getattr(result, name)):
            yield from _parameters(f"result.{name}", method)
    prices = dict.fromkeys(["gross_return", "net_wage", "other_income", "survival"], (1.0,) * 3)
    rest = {"sigma": 2, "phi": 0.4, "beta": 0.98, "xi": 0.1, "psi": 0.5, "delta_h": 0.01}
    yield from _attributes("household", hpcolg.solve_household(**prices, **rest, working_years=2))
    plans = hpcolg.solve_two_periods(beta=1, phi=0.5, gross_return=1, second_wage=1, pension=0.1)
    yield from _attributes("two_periods", plans)
    yield from _attributes("two_periods.working", plans.working)


def columns():
    """The coordinates and variables of each table. This writes files in the working folder."""
    Path("job.toml").write_text(_SWEEP)
    training = ["--set", "welfare.value_of_training=true"]
    for kind, command in {
        "run": ["run", "us", *_SHORT, "--set", "preferences.household_size=true", "-o"],
        "types": ["run", "us-types", *_SHORT, *_REFORM, *training, "-o"],
        "early-retirement": ["run", "early-retirement", "-o"],
        "calibration": ["calibrate", "us", "--result"],
        "sweep": ["sweep", "job.toml", "-o"],
    }.items():
        invoke(*command, f"{kind}.h5")
        result = hpcolg.open(f"{kind}.h5")
        for table in result.tables:
            dataset = getattr(result, table)
            yield from (f"{kind} {table} {name}" for name in [*dataset.coords, *dataset.data_vars])
