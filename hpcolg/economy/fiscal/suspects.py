"""The likely cause, from the config alone, where no easier version of public finances shows one."""

from hpcolg.economy.build import Economy

_CONFISCATORY = 0.7


def suspect(economy: Economy, n: int, year: int) -> str:
    """The cause and remedy, where a search is stuck in region n and a calendar year; or nothing."""
    config, stuck = economy.config, economy.regions[n].name
    is_open = any(market.is_open for market in economy.markets.values())
    # In a pooled market the trouble may show in another region than the one that causes it.
    names = dict.fromkeys([stuck, *(config.regions if is_open else ())])
    governments = {name: own for name in names if (own := config.regions[name].government)}

    if government := governments.get(stuck):
        contributions = config.regions[stuck].pension.contribution_rate
        wedge = government.labour_tax.at(year) + (contributions.at(year) if contributions else 0.0)
        if wedge > _CONFISCATORY:
            return (
                f"Contributions and the labour tax take {wedge:.0%} of earnings, which leaves too "
                f"little reason to work. Lower regions.{stuck}.government.labour_tax."
            )
    for name, own in governments.items():
        if is_open and own.adjusts == "capital_tax":
            return (
                "In an open market, wealth falls so steeply with the capital tax that its Laffer "
                f"peak is low. Name another instrument in regions.{name}.government.adjusts."
            )
    for name, own in governments.items():
        if is_open and any(own.bond_spread.values):
            return (
                "In an open market, a bond spread lowers households' return the more, the less "
                "they own, so wealth may be falling below the public debt. Try without "
                f"regions.{name}.government.bond_spread."
            )
    for name, own in governments.items():
        if own.adjusts == "labour_tax":
            return (
                "A labour tax that changes moves work between the years, which can undo its "
                f"revenue. Name another instrument in regions.{name}.government.adjusts."
            )
    return ""
