"""The table `[projection]`."""

import math
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from hpcolg.config.section import Name, Number, Section, Whole, Year, listed
from hpcolg.errors import suggestion


class Variant(NamedTuple):
    """What a named variant is about, and the numbers that it stands for."""

    about: str
    fertility_shift: float = 0.0
    longevity_speed: float = 1.0
    migration_scale: float = 1.0


VARIANTS = {
    "medium": Variant("nothing"),
    "low-fertility": Variant("the level of fertility", fertility_shift=-0.5),
    "high-fertility": Variant("the level of fertility", fertility_shift=0.5),
    "constant-fertility": Variant("the path of fertility"),
    "constant-mortality": Variant("the speed of longevity", longevity_speed=0.0),
    "faster-longevity": Variant("the speed of longevity", longevity_speed=1.5),
    "slower-longevity": Variant("the speed of longevity", longevity_speed=0.5),
    "lee-carter": Variant("the path of mortality"),
    "zero-migration": Variant("migration", migration_scale=0.0),
}


def _variants(given: Any) -> Any:
    names, by_subject = listed(given), dict[str, str]()
    for name in names if isinstance(names, list | tuple) else [names]:
        if not isinstance(name, str) or name not in VARIANTS:
            hint = suggestion(str(name), VARIANTS)
            raise ValueError(f"{name!r} is no variant. They are {', '.join(VARIANTS)}.{hint}")
        if (about := VARIANTS[name].about) in by_subject:
            raise ValueError(f"{by_subject[about]} and {name} both set {about}. Keep one")
        by_subject[about] = name
    return names


class Uncertainty(Section):
    """The size of the shocks in a draw. 0 switches one off."""

    fertility: Number = Field(
        1.0, ge=0, le=3, description="A factor on the yearly shock of 4.5% to total fertility."
    )
    mortality: Number = Field(
        1.0, ge=0, le=5, description="A factor on the shocks of the region's Lee-Carter index."
    )
    migration: Number = Field(
        1.0, ge=0, le=5, description="A factor on the shocks of the region's past net migration."
    )
    correlation: Number = Field(
        0.0, ge=0, le=1, description="The correlation of each kind of shock between regions."
    )


class Projection(Section):
    """A future other than the data's own, by the cohort-component method."""

    variant: Annotated[tuple[str, ...], BeforeValidator(_variants)] = Field(
        ("medium",), min_length=1, description=f"One or a list of {', '.join(VARIANTS)}."
    )
    fertility_shift: Number = Field(
        0.0, ge=-3, le=3, description="Children per woman that are added, in full after ten years."
    )
    longevity_speed: Number = Field(
        1.0, ge=0, le=5, description="A factor on the fall of log death rates since the start."
    )
    migration_scale: Number = Field(1.0, ge=0, le=5, description="A factor on net migration.")
    draw: Whole | None = Field(
        None, ge=0, lt=2**63, description="The number of a random path around the variant."
    )
    seed: Whole = Field(0, ge=0, lt=2**63, description="Picks another set of draws.")
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    start: Year | None = Field(
        None,
        description="The last year that is left as it is. By default 2022, or the nearest year of "
        "the data.",
    )
    end: Year = Field(2100, description="The last year in which births and survival diverge.")
    fit_from: Year | None = Field(
        None,
        description="The first year of the history that trends and shocks are fitted to. By "
        "default 1950, or the first year of the data if that is later.",
    )
    regions: Annotated[tuple[Name, ...] | None, BeforeValidator(listed)] = Field(
        None, min_length=1, description="The regions that it applies to. By default all."
    )

    @property
    def numbers(self) -> Variant:
        """The variants and the numeric keys together."""
        parts: list[Variant | Projection] = [self, *(VARIANTS[name] for name in self.variant)]
        return Variant(
            "everything",
            sum(part.fertility_shift for part in parts),
            math.prod(part.longevity_speed for part in parts),
            math.prod(part.migration_scale for part in parts),
        )

    @model_validator(mode="after")
    def _everything_has_an_effect(self) -> Self:
        given, variant = self.model_fields_set, self.variant
        is_fitted = self.draw is not None or "lee-carter" in variant
        is_speed_lost = self.longevity_speed != 1 and "constant-mortality" in variant
        is_scale_lost = self.migration_scale != 1 and "zero-migration" in variant
        changes = {"variant", "fertility_shift", "longevity_speed", "migration_scale", "draw"}
        for keys, is_idle, reason in [
            (["seed", "uncertainty"], self.draw is None, "without a draw"),
            (["fit_from"], not is_fitted, "without a draw or the variant lee-carter"),
            (["longevity_speed"], is_speed_lost, "under constant-mortality"),
            (["migration_scale"], is_scale_lost, "under zero-migration"),
            (["start", "end", "regions"], not given & changes, "without a variant, number or draw"),
        ]:
            if is_idle and (idle := [key for key in keys if key in given]):
                raise ValueError(f"{idle[0]} has no effect {reason}. Remove one, or add the other")
        if "lee-carter" in variant and self.numbers.longevity_speed == 0:
            raise ValueError("lee-carter has no effect while mortality is constant. Keep one")
        shocks = self.uncertainty
        if not (shocks.fertility or shocks.mortality or shocks.migration):
            raise ValueError("draw has no effect with every uncertainty at 0. Remove it")
        return self
