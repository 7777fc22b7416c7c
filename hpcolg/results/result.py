"""The tables of a run or a sweep, with its config and warnings."""

import os
from typing import TYPE_CHECKING

from hpcolg.results.atomic import as_path
from hpcolg.results.tables import ResultContents

if TYPE_CHECKING:
    import xarray

# The values of `model` that this release writes. A later release may write others.
KNOWN_MODELS = ("human-capital", "early-retirement")


class Result(ResultContents):
    """Gives each table as an attribute. Only `config` and `warnings` are public fields."""

    def __getattr__(self, name: str) -> "xarray.Dataset":
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"This result has no {name}. Its tables: {', '.join(tables)}.")
        if self.source is None:
            dataset = tables[name].to_xarray()
        else:
            from hpcolg.results.opening import open_table

            dataset = open_table(self.source, name)
        self.__dict__[name] = dataset
        return dataset

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.tables})

    def __repr__(self) -> str:
        from hpcolg.results.summary import summary

        head = f"<hpcolg {self.kind}; tables: {', '.join(self.tables)}>"
        return "\n".join([head, summary(self), *(f"Warning: {text}" for text in self.warnings)])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HDF5 file. It appears whole or not at all."""
        from hpcolg.results.writing import write_result

        write_result(self, as_path("path", path))
