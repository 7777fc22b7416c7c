"""The early-retirement model, from a document to a result."""

from collections.abc import Iterator

from hpcolg.config.document import Document
from hpcolg.config.early_retirement import EarlyRetirementConfig, MortalityConfig
from hpcolg.config.section import validate
from hpcolg.demography.remarks import Remarks
from hpcolg.early_retirement.demography.mortality import Mortality
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.equilibrium.solution import RetirementSolution, solve_economy
from hpcolg.early_retirement.outcomes.summary import summary
from hpcolg.early_retirement.outcomes.tabulation import tabulate
from hpcolg.errors import InputError
from hpcolg.results.result import Result


def parse(document: Document) -> EarlyRetirementConfig:
    return validate(EarlyRetirementConfig, document)


def build(config: EarlyRetirementConfig) -> OpenEconomy:
    """Fit any mortality to its data, and build the economy."""
    remarks = Remarks()

    def law(key: str, given: MortalityConfig) -> Mortality:
        if not given.is_fitted:
            return Mortality(given.mu0, given.mu1, given.mu2)
        from hpcolg.early_retirement.demography.life_tables import fitted_mortality

        try:
            mortality, said = fitted_mortality(given)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        remarks.adopt(said, f"{key}: ")
        return mortality

    before = after = law("demography.mortality", config.demography.mortality)
    if config.shock and config.shock.mortality:
        after = law("shock.mortality", config.shock.mortality)
    return OpenEconomy(config, before, after, tuple(remarks.notes), tuple(remarks.warnings))


def solve(economy: OpenEconomy) -> Result:
    """Solve and audit an economy."""
    solution = solve_economy(economy)
    tables = tabulate(solution)
    return Result(
        model=economy.config.model,
        config=economy.config.to_toml(),
        tables=tables,
        warnings=(*economy.warnings, *_warnings(solution)),
        texts={"summary": summary(solution, tables)},
    )


def _warnings(solution: RetirementSolution) -> Iterator[str]:
    for name, state in [("initial", solution.initial), ("final", solution.final)]:
        if state.retirement == 0:
            yield (
                f"Nobody ever works in the {name} steady state. Lower preferences.disutility, "
                "which is in units of utility and so must suit the level of wages."
            )
        elif state.retirement == state.economy.latest_retirement[state.law]:
            yield (
                f"In the {name} steady state everyone works until {state.retirement:g}, the latest "
                "age allowed. Raise preferences.disutility, which is in units of utility and so "
                "must suit the level of wages."
            )
