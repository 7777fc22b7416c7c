"""The table `[regions.NAME.demography]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hpcolg.config.section import Flag, Number, Section, Year
from hpcolg.config.source import Source, Sources

REST_OF_THE_WORLD = "rest of the world"


def _names(given: Any) -> Any:
    names = list(given) if isinstance(given, list | tuple) else [given]
    if not names or not all(type(name) in (str, int) for name in names):
        raise ValueError(f'give a list such as ["DEU", "France"], or "{REST_OF_THE_WORLD}"')
    words = str(names[0]).lower().replace("-", " ").replace("_", " ").split()
    if len(names) == 1 and [word for word in words if word != "the"] == ["rest", "of", "world"]:
        return REST_OF_THE_WORLD
    return tuple(map(str, names))


Countries = Annotated[tuple[str, ...] | Literal["rest of the world"], BeforeValidator(_names)]


class Backcast(Section):
    """The years before the data, whose cohorts are inferred from their survivors."""

    mortality_trend_from: Year | None = Field(
        None,
        description="Carries the trend in log hazards of the data's first 60 years back to this "
        "year. Without it, the first year's survival also holds before it.",
    )
    stable_before: Year | None = Field(
        None,
        description="Births grow at a constant rate before this year. By default it is 90 years "
        "before the data.",
    )
    births_growth: Number | None = Field(
        None,
        ge=-0.05,
        le=0.05,
        description="That rate, as a fraction. By default it is fitted to the later cohorts.",
    )


class DemographyConfig(Section):
    """Where a region's population and survival come from."""

    countries: Countries | None = Field(
        None,
        description="Countries or UN regions of the bundled data, by ISO code or name; or "
        '"rest of the world", for all that no other region lists.',
    )
    population: Sources | None = Field(
        None,
        description="Persons by year and age: a path, a table with file and what to select, or a "
        "list of them. With countries, it is spliced onto their UN data.",
    )
    survival: Sources | None = Field(
        None, description="The chance to live one more year, given as population is."
    )
    mortality: Sources | None = Field(
        None, description="Death rates or probabilities of dying, in place of survival."
    )
    fertility: Sources | None = Field(None, description="Births per woman, by age of the mother.")
    extend: Flag = Field(
        False,
        description="Without countries, infers the years and old ages that the tables lack from "
        "the tables themselves.",
    )
    migration: Literal["all-ages", "at-entry", "none"] = Field(
        "all-ages",
        description='"all-ages" keeps the data\'s population. "at-entry" has each cohort enter '
        'with its later migrants. "none" follows the first year\'s people and their descendants.',
    )
    backcast: Backcast = Field(default_factory=Backcast)

    @property
    def sources(self) -> tuple[Source, ...]:
        """All the files."""
        tables = (self.population, self.survival, self.mortality, self.fertility)
        return tuple(source for sources in tables for source in sources or ())

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if self.survival and self.mortality:
            raise ValueError("survival and mortality say the same thing. Keep one")
        if not self.countries and not (self.population and (self.survival or self.mortality)):
            raise ValueError("give countries, or both population and survival (or mortality)")
        if self.countries and self.extend:
            raise ValueError("extend has no effect, since the countries fill any gap. Remove it")
        return self
