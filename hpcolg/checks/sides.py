"""The stored aggregates of each economy in a result: baseline, reform and compensated reform."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.checks.identities import untaxed
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.reform import reform_start
from hpcolg.economy.build import Economy
from hpcolg.outcomes.aggregates import aggregate_columns
from hpcolg.outcomes.tabulation import calendar_years
from hpcolg.results.labels import at_labels
from hpcolg.results.tables import Table

NO_TABLE = Table({}, {})


@dataclass(frozen=True)
class StoredSide:
    """One table of aggregates. All that the file lacks of it is NaN."""

    name: str  # as the table `government` has it
    table: str
    economy: Economy
    columns: Mapping[str, Floats]  # [region, year]
    # Each config with the years in which it is in force. A reform's comes after the baseline's.
    configs: list[tuple[EconomyConfig, Bools]]

    def paths(self, n: int) -> dict[str, Floats]:
        """Region n's columns."""
        return {name: values[n] for name, values in self.columns.items()}


def stored_sides(tables: Mapping[str, Table], economy: Economy) -> dict[str, StoredSide]:
    """By name. The first is the one that the main tables show."""
    config, years = economy.config, calendar_years(economy)
    coords = {"region": np.array(list(config.regions)), "year": years}

    def side(name: str, table: str, own: Economy) -> StoredSide:
        kept = tables.get(table, NO_TABLE)
        columns = {column: at_labels(kept, column, coords) for column in aggregate_columns(own)}
        if not own.is_fiscal:
            columns |= untaxed(columns)
        configs = [(config, np.full(len(years), True))]
        if own is not economy:
            start = reform_start(config)
            configs = [(config, years < start), (own.config, years >= start)]
        return StoredSide(name, table, own, columns, configs)

    if not (config.reform and economy.reformed):
        return {"baseline": side("baseline", "aggregates", economy)}
    sides = [side("reform", "aggregates", economy.reformed), side("baseline", "baseline", economy)]
    if config.reform.compensate:
        sides.append(side("compensated", "compensated", economy.reformed))
    return {own.name: own for own in sides}


def of_types(table: Table, name: str, coords: Mapping[str, np.ndarray]) -> Floats:
    """A variable of one region, without that axis. `coords` begin with the region and its types."""
    # A table without types is that of the one type that all regions have, whatever its name.
    wanted = {dim: at for dim, at in coords.items() if dim != "type" or dim in table.coords}
    return at_labels(table, name, wanted).reshape([len(at) for at in coords.values()][1:])
