"""The table `[regions.NAME.demography]`."""

from pydantic import Field

from hpcolg.config.section import FilePath, Section


class DemographyConfig(Section):
    """Where a region's population and survival come from."""

    population: FilePath = Field(description="A table of persons by year and age.")
    survival: FilePath = Field(description="A table of the chance to live one more year.")
