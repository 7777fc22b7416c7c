"""Seeded draws of economies that a user might well ask for."""

import numpy as np
from support import made_up_economy

# Each is forced on every eighth draw, and the others come up by chance.
CASES = ["zero growth", "shrinking", "log utility", "no pension", "doubled contributions"]

# WIDE, narrowed until its draws solved, so it shows nothing of robustness. `held` is the
# replacement rate over phi: the rate is on a whole year's hours, of which people work that share.
USUAL = {
    "sigma": (1, 4),
    "beta": (0.97, 1.005),
    "phi": (0.33, 0.5),
    "xi": (0.13, 0.19),
    "psi": (0.5, 0.68),
    "held": (0.3, 0.5),
}
# The ranges as first chosen. No equilibrium is found for a few draws; see docs/model.md.
WIDE = {
    "sigma": (0.8, 4),
    "beta": (0.96, 1.005),
    "phi": (0.28, 0.55),
    "xi": (0.1, 0.19),
    "psi": (0.5, 0.7),
    "held": (0.3, 0.6),
}


def plausible_economy(seed, box=USUAL):
    rng = np.random.default_rng([2013, seed])
    cases = {case for n, case in enumerate(CASES) if seed % 8 == n or rng.random() < 0.1}
    entry, last = int(rng.integers(15, 23)), int(rng.integers(85, 106))
    overrides = {
        "ages": {"entry": entry, "last": last},
        "time.last_year": 2500,
        "preferences.sigma": 1.0 if "log utility" in cases else rng.uniform(*box["sigma"]),
        "preferences.beta": rng.uniform(*box["beta"]),
        "preferences.phi": rng.uniform(*box["phi"]),
        "production.alpha": rng.uniform(0.27, 0.42),
        "production.delta": rng.uniform(0.025, 0.08),
    }
    names = ["home", "away", "third"][: rng.choice([1, 1, 2, 3])]
    if len(names) > 1:
        overrides["capital_market.opens"] = int(rng.choice([1900, 1970, 2020]))
    growth = 0.0 if "zero growth" in cases else rng.uniform(0.005, 0.025)
    long_run = rng.uniform(-0.01, -0.002) if "shrinking" in cases else rng.uniform(0.0, 0.005)
    demographies = {}
    for name in names:
        demographies[name] = {
            "growth": (rng.uniform(0.0, 0.02), long_run),
            "longevity": rng.uniform(0.0, 1.3),
            "boom": rng.uniform(-0.1, 0.4),
            "migration": rng.uniform(-0.003, 0.008),
        }
        overrides[f"regions.{name}.productivity"] = {"growth": growth, "level": rng.uniform(0.2, 1)}
        overrides[f"regions.{name}.human_capital"] = {
            "xi": rng.uniform(*box["xi"]),
            "psi": rng.uniform(*box["psi"]),
            "delta": rng.uniform(0.003, 0.02),
        }
        overrides[f"regions.{name}.pension"] = _pension(
            rng, cases, np.multiply(box["held"], overrides["preferences.phi"])
        )
    return made_up_economy(overrides, demographies)


def _pension(rng, cases, held):
    age, rate = int(rng.integers(58, 69)), rng.uniform(0.04, 0.2)
    pension = {
        "formula": rng.choice(["flat", "flat", "earnings-points"]),
        "retirement_age": {"1900": age, "1990": age + int(rng.integers(0, 4))},
        "contribution_rate": rate,
    }
    if "no pension" in cases:
        return pension | {"contribution_rate": 0.0}
    if "doubled contributions" in cases:
        return pension | {"contribution_rate": {"1900": rate, "2020": 2 * rate}}
    if rng.random() < 0.3:
        return pension | {"replacement_rate": rng.uniform(*held), "replacement_rate_from": 2000}
    return pension
