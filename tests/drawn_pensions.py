"""Seeded economies in which the pension's rules meet each other and the model's other switches."""

import random

from support import made_up_economy

FORMULAS = "flat", "earnings-points", "earnings-linked", "notional-accounts"
_WITH_RATE = FORMULAS[:2]
_TYPES = {"plain": {"share": 0.6, "frailty": 0.3}, "able": {"share": 0.4, "xi": 0.18}}
_PROFILE = {"by_age": {"16": 1.0, "50": 2.2, "between": "linear"}}
_RISE = {"1925": 65, "1949": 67, "between": "linear", "by": "birth"}
_LINK = {"from_birth_year": 1935, "between": "linear", "years_per_step": 3}
_GOVERNMENT = {"adjusts": "consumption_tax", "spending": 0.1, "labour_tax": 0.08, "debt": 0.2}
_DEMOGRAPHIES = {"home": {"migration": 0.005}, "away": {"growth": (0.015, 0.0)}}


class _Dice(random.Random):
    def one(self, *options):
        return self.choice(options)

    def maybe(self, chance, **keys):
        return keys if self.random() < chance else {}


def drawn_economy(seed):
    return made_up_economy(*drawn_overrides(seed))


def drawn_overrides(seed):
    """The arguments of `made_up_economy`."""
    dice = _Dice(seed)
    names = ["home", "away"][: dice.one(1, 1, 2)]
    keys = {"time.last_year": 2100, "welfare": {"base_year": dice.one(1975, 2010)}}
    keys |= dice.one(
        {},
        {},
        {"preferences.sigma": 1.0, "preferences.beta": 0.96},
        {"preferences.sigma": 0.8, "preferences.beta": 0.955},
    )
    keys |= dice.maybe(0.3, bequests={"rule": "heirs"})
    is_log = keys.get("preferences.sigma") == 1
    keys |= dice.maybe(0.25 * (not is_log), **{"preferences.household_size": True})
    # Brent's method is tens of times slower, so it gets one region only.
    keys |= dice.maybe(0.15 * (len(names) == 1), solver={"household": "brent"})
    regions = {name: _region(dice) for name in names}
    for name, region in regions.items():
        keys |= {f"regions.{name}.{key}": value for key, value in region.items()}
    opens = dice.one(None, 1900, 1965, 2005) if len(names) > 1 else None
    keys |= {"capital_market.opens": opens} if opens else {}
    if timing := dice.one("", "foreseen", "surprise", "surprise", "surprise", "compensated"):
        keys["reform.regions.home.pension"] = _reform(dice, regions["home"], timing != "foreseen")
        keys |= {"reform.announced": 1990} if timing != "foreseen" else {}
        keys |= {"reform.compensate": True} if timing == "compensated" and opens != 2005 else {}
    return keys, {name: _DEMOGRAPHIES[name] for name in names}


def _region(dice):
    first = dice.one(62, 63, 64)
    region = dice.maybe(0.4, retirement_choice={"ages": [first, first + dice.one(2, 3, 4)]})
    if chooses := bool(region):
        region["retirement_choice"]["work_cost"] = dice.one(0.05, 0.12, 0.2)
        region["retirement_choice"]["taste_scale"] = dice.one(0.005, 0.02, 0.1)
    region |= dice.maybe(0.25, types=_TYPES)
    fixed = {"human_capital.fixed_at_average_of": [1950, 1985]}
    region |= dice.one({}, {}, {}, {"human_capital": _PROFILE}, fixed)
    if "types" in region and "human_capital" in region:
        region["types"] = _TYPES | {"able": {"share": 0.4}}
    taxes = dice.maybe(0.5, pension_tax=0.1) | dice.maybe(0.5, capital_tax=0.1)
    region |= dice.maybe(0.35, government=_GOVERNMENT | taxes)
    return region | {"pension": _pension(dice, chooses, "government" in region)}


def _pension(dice, chooses, has_government):
    formula = dice.one(*FORMULAS)
    table = {"formula": formula, "contribution_rate": 0.11}
    table["retirement_age"] = dice.one(65, 65, 64.5, 65.25, _RISE)
    table |= dice.maybe(0.15, life_expectancy_link=_LINK)
    if chooses and formula != "notional-accounts":
        table |= dice.maybe(0.6, earliest_age=dice.one(62, 63.5), early_penalty=0.04)
        table |= dice.maybe(0.3, late_credit=dice.one(0.0, 0.05))
    elif formula != "notional-accounts":
        table |= dice.maybe(0.25, normal_age=66)
    if formula in _WITH_RATE:
        table |= dice.maybe(0.3, replacement_rate_held_at=1970)
    elif formula == "earnings-linked" and dice.random() < 0.5:
        del table["contribution_rate"]
    payer = dice.one(None, None, None, None, "fund", "government" if has_government else None)
    if payer:
        table |= {"deficit": payer, "contribution_rate": 0.08}
        if formula in _WITH_RATE:
            table["replacement_rate_held_at"] = 1970
        else:
            table["replacement_rate_from"] = 1970
        if formula == "notional-accounts":
            # They run a deficit only while they pay for contributions that were higher.
            table["contribution_rate"] = {"1900": 0.14, "1970": 0.05}
        if payer == "fund":
            table |= {"fund": 0.02, "after_fund": dice.one("benefits", "contributions")}
    return table | _rules(dice, table, 0.3)


def _rules(dice, table, chance):
    """Some of the rules that the formula of a pension's table can have."""
    formula, gradual = table["formula"], {"1980": 1.0, "2020": 0.7, "between": "linear"}
    rules = dice.maybe(chance, indexation=dice.one("prices", "wages", 0.5, gradual))
    rules |= dice.maybe(chance / 2, indexation_margin=dice.one(-0.005, 0.005))
    rules |= dice.maybe(chance / 2, contributing_share=dice.one(0.8, gradual))
    rules |= dice.maybe(chance / 2, drawing_share=dice.one(0.9, gradual))
    if formula == "notional-accounts":
        rules |= dice.maybe(chance, divisor_discount_rate=0.016)
        rules |= dice.maybe(chance, notional_return=dice.one("wage-bill", 0.02))
    if formula != "flat":
        rules |= dice.maybe(chance, basic_pension=0.05)
        if "notional_return" not in rules | table:
            rules |= dice.maybe(chance, revaluation=dice.one("prices", 0.5))
    balancing = {"base_year": dice.one(1980, 2000), "weight": dice.one(0.25, 0.5, 1.0)}
    if "deficit" not in table:
        balancing |= dice.maybe(0.4, contribution_ceiling=0.125)
    if table.get("after_fund") != "benefits":
        floors = dict(zip(FORMULAS, (0.16, 0.3, 0.9, 0.9), strict=True))
        balancing |= dice.maybe(0.4, benefit_floor=floors[formula])
    return rules | dice.maybe(chance, balancing=balancing)


def _reform(dice, region, is_surprise):
    before, kind = region["pension"], dice.one("age", "rules", "formula", "rights")
    later = dice.one(67, 66.5, 64.25, {"1930": 65, "1966": 68, "between": "linear", "by": "birth"})
    change = dice.maybe(1.0 if kind == "age" else 0.25, retirement_age=later)
    if kind == "formula":
        others = [name for name in (*FORMULAS, "none") if name != before["formula"]]
        change["formula"] = dice.one(*others)
        change |= {"deficit": "unset"} if "deficit" in before else {}
        if change["formula"] == "none":
            return change | dice.maybe(0.5, basic_pension=0.1)
        change |= {"contribution_rate": 0.11} | _rules(dice, change, 0.2)
        change.get("balancing", {}).update(base_year=2000)
    elif kind == "rights" and is_surprise:
        change |= {"accrued_rights": dice.one(1.0, 0.9)} | _rules(dice, before, 0.3)
        change |= {"after_fund": "contributions"} if "after_fund" in before else {}
    elif kind != "age":
        change |= {"indexation": 0.25} | _rules(dice, before, 0.4)
    return change
