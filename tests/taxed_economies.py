"""Made-up economies with a government, and the equations that judge them from their tables."""

import numpy as np
from support import made_up_demography, made_up_document

from hpcolg.config.parsing import parse_economy
from hpcolg.demography.tables import Demography
from hpcolg.economy.build import build_economy
from hpcolg.economy.household_size import household_size

GOVERNMENT, PENSION = "regions.home.government", "regions.home.pension"
ALL_TAXES = {
    "consumption_tax": 0.14,
    "labour_tax": {"1950": 0.08, "1990": 0.1, "between": "linear"},
    "capital_tax": {"1900": 0.2, "1985": 0.15},
    "pension_tax": {"1900": 0.0, "1975": 0.08},
    "spending": 0.12,
    "spending_by_age": {"health": {"16": 0.02, "90": 0.12, "between": "linear"}},
    "transfer": 0.02,
    "debt": {"1940": 0.3, "1980": 0.5, "between": "linear"},
    "bond_spread": 0.01,
}
RULES = {
    "debt": {},
    "gradual": {"rule": "gradual", "floats_from": 1990, "adjusts_from": 1996}
    | {"debt_target": 0.4, "debt_speed": 0.05},
    "held": {"rule": "gradual", "floats_from": 1990, "adjusts_from": 1996},
    "permanent": {"rule": "permanent", "floats_from": 1990, "adjusts_from": 1996},
}


def government(adjusts="consumption_tax", rule="debt", keys=ALL_TAXES, **changes):
    """The instrument keeps its own key only under a rule that reads it."""
    table = keys | {"adjusts": adjusts} | RULES[rule] | changes
    return {key: value for key, value in table.items() if key != adjusts or rule != "debt"}


def taxed_economy(overrides=None, regions=None):
    """As `made_up_economy`. An earlier first year adds stable years before those from 1900."""
    basics = {"time.last_year": 2120, "solver.tolerance": 1e-10, "welfare": None}
    overrides, regions = (
        basics | {GOVERNMENT: government()} | (overrides or {}),
        regions or {"home": {}},
    )
    if overrides[GOVERNMENT] is None:
        del overrides[GOVERNMENT]
    config = parse_economy(made_up_document(overrides, regions))
    years = np.arange(config.time.first_year, config.time.last_year + 1)
    rows, earlier = np.maximum(years - 1900, 0), np.minimum(years - 1900, 0)

    def demography(shape):
        own = made_up_demography(1900, years[-1], **shape)
        growth = own.population[1, 0] / own.population[0, 0]
        population = own.population[rows] * growth ** earlier[:, None]
        return Demography(years, own.ages, population, own.survival[rows], own.fertility[rows])

    return build_economy(config, {name: demography(shape) for name, shape in regions.items()})


def goods_gap(paths, lives):
    """The largest of Y + rX + migrants' wealth - (C + G + I + ΔX), over Y, in any region and year.

    `paths` is a table of aggregates, and `lives` that of the same economy's households.
    """
    level = paths["productivity"]
    output = paths["output_per_adult"] * paths["adults"] * level
    people, dead, assets, consumption = (
        _with_types(lives, name) for name in ("population", "deaths", "assets", "consumption")
    )
    migrants = (people + dead)[..., 1:, 1:] - people[..., :-1, :-1]
    brought = np.nansum(migrants * assets[..., 1:, 1:], axis=(1, 2)) * level[:, 1:]
    uses = np.nansum(people * consumption, axis=(1, 2)) * level
    for use in ("spending", "age_spending", "investment"):
        uses += paths[f"{use}_output_ratio"] * output
    foreign = paths["foreign_assets_output_ratio"] * output
    # On the eve of an opening, all saving is invested at home. It crosses the border overnight.
    bought = np.where(foreign[:, :-1] == 0, 0.0, np.diff(foreign))
    gaps = (output + paths["interest_rate"] * foreign - uses)[:, :-1] + brought - bought
    return np.abs(gaps / output[:, :-1]).max()


def gains(economy, n, lives, baseline_lives, since):
    """Region n's `[type, cohort]`: the share of consumption that `lives` are worth over the others.

    Cohorts run from the oldest in the year `since` to the last whose whole life is in the tables.
    Utility is summed in levels, and survival is read from the stored deaths.
    """
    name, years = economy.regions[n].name, lives["year"]
    tastes, ages = economy.config.preferences_of(name), np.arange(len(lives["age"]))[:, None]
    start = since - years[0]
    when = np.arange(start - len(ages) + 1, len(years) - len(ages) + 1) + ages  # [age, cohort]
    counts, when = when >= start, np.maximum(when, start)

    def along(table, variable):
        values = _with_types(table, variable)[n]
        return values[np.isfinite(values[:, 0, 0])][:, ages, when]

    survival = 1 - along(lives, "deaths")[:, 1:] / along(lives, "population")[:, :-1]
    survival = np.where(counts[:-1], survival, 1.0)
    alive = np.concatenate([np.ones_like(survival[:, :1]), survival.cumprod(axis=1)], axis=1)
    weights = counts * alive * tastes.beta**ages
    scale = economy.regions[n].productivity[economy.timeline.solved][when]
    if tastes.household_size:
        size = household_size(economy.demographies[name], lives["age"][0])
        scale = scale / size[lives["age"][ages], when]

    def utility(table):
        leisure = 1 - along(table, "hours") - along(table, "training")
        bundle = (scale * along(table, "consumption")) ** tastes.phi * leisure ** (1 - tastes.phi)
        felicity = np.log(bundle) if tastes.sigma == 1 else bundle ** (1 - tastes.sigma)
        return (weights * felicity).sum(axis=1)

    own, benchmark = utility(lives), utility(baseline_lives)
    if tastes.sigma == 1:
        return np.exp((own - benchmark) / (tastes.phi * weights.sum(axis=1))) - 1
    return (own / benchmark) ** (1 / (tastes.phi * (1 - tastes.sigma))) - 1


def _with_types(lives, name):
    """`[region, type, age, year]`"""
    return lives[name] if "type" in lives.coords else lives[name][:, None]
