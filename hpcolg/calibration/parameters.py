"""The numbers of a config that a calibration moves, as a point in the unit box."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.document import Document, split_key
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import parse_economy
from hpcolg.errors import InputError, suggestion

# The search stays this far inside the box, so that a bound may be an end that the key excludes.
MARGIN = 1e-9


@dataclass(frozen=True)
class ParameterBox:
    """Dotted keys of a document, with arrays `[parameter]`."""

    document: Document
    keys: tuple[str, ...]
    low: Floats
    high: Floats
    given: Floats  # the document's own values
    # The lists that hold some of the keys. An override replaces a list whole.
    lists: Mapping[str, list[Any]]

    @property
    def start(self) -> Floats:
        """The point nearest to the document's own values."""
        return ((self.given - self.low) / (self.high - self.low)).clip(MARGIN, 1 - MARGIN)

    def values(self, points: Floats) -> Floats:
        """The parameters at `points[..., parameter]`."""
        return self.low + points.clip(MARGIN, 1 - MARGIN) * (self.high - self.low)

    def document_at(self, point: Floats) -> Document:
        """The document with the values of a point."""
        return self.document_with(dict(zip(self.keys, self.values(point).tolist(), strict=True)))

    def document_with(self, values: Mapping[str, float]) -> Document:
        """The document with values for some of the keys."""
        overrides: dict[str, Any] = {}
        for key, value in values.items():
            parent, _, last = key.rpartition(".")
            if parent in self.lists:
                overrides.setdefault(parent, list(self.lists[parent]))[int(last)] = value
            else:
                overrides[key] = value
        return self.document.with_overrides(overrides)


def find_parameters(
    bounds: Mapping[str, tuple[float, float]], document: Document, config: EconomyConfig
) -> ParameterBox:
    """Look each key up, and see that the economy accepts the whole of its range."""
    known = dict(_entries(config.model_dump(mode="json", exclude_none=True)))
    known |= dict(_entries(document.table))
    given, lists = [], {}
    for key, (low, high) in bounds.items():
        place = tuple(split_key(key))
        if fault := _fault(place, known) or ("has no room between its bounds." * (low == high)):
            raise InputError(f"{document.origin}: calibration.parameters: {key} {fault}")
        given.append(known[place])
        if isinstance(holder := known.get(place[:-1]), list):
            lists[key.rpartition(".")[0]] = holder
    lows, highs = np.array(list(bounds.values())).T
    parameters = ParameterBox(document, tuple(bounds), lows, highs, np.array(given, float), lists)
    for n, key in enumerate(bounds):
        for end in (0, 1):
            point = parameters.start
            point[n] = end
            try:
                parse_economy(parameters.document_at(point))
            except InputError as error:
                raise InputError(
                    f"{document.origin}: calibration.parameters: {key} cannot move freely to its "
                    f"bound {bounds[key][end]:g}. Narrow the bounds or, for a whole number, vary "
                    f"it in a sweep.\n{error}"
                ) from None
    return parameters


def _entries(value: Any, place: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    yield place, value
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _entries(inner, (*place, str(key)))


def _fault(place: tuple[str, ...], known: Mapping[tuple[str, ...], Any]) -> str:
    numbers = [".".join(at) for at, value in known.items() if type(value) in (int, float)]
    if place not in known:
        hint = suggestion(".".join(place), numbers) or " Give it a value there to start from."
        return f"is not set in the economy.{hint}"
    if type(known[place]) in (int, float):
        return ""
    if place[-1] in ("indexation", "revaluation", "notional_return") and type(known[place]) is str:
        return f'is "{known[place]}". Give it a number there to start from.'
    inner = next((key for key in numbers if key.startswith(".".join(place) + ".")), None)
    return "is not a number. " + (f"Name one in it, such as {inner}." if inner else "Remove it.")
