"""What can be set."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict

from waferstress.formats.options import ReadOptions
from waferstress.inputs import INPUTS
from waferstress.recipes import Choices, Recipe, RecipeBook
from waferstress.settings.console import ConsoleSettings
from waferstress.substrates import Expansion, Substrate, find_substrate, isotropic, parse_expansion
from waferstress.units import GPA, parse_modulus
from waferstress_drivers.kinds import KINDS
from waferstress_drivers.source import SourceSettings


def _modulus(text: object) -> float:
    pascals = parse_modulus(str(text))
    if not 1e-4 * GPA <= pascals <= 2000 * GPA:
        raise ValueError(f"'{text}' is no solid's modulus; check the unit")
    return pascals


def _repeatability(text: str) -> str:
    kind = INPUTS["repeatability"].kind
    kind.check(kind.read(text))
    return text


Modulus = Annotated[float, BeforeValidator(_modulus)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class SubstrateTable(_Table):
    biaxial_modulus: Modulus | None = None
    youngs_modulus: Modulus | None = None
    poisson_ratio: Annotated[float, Field(gt=-1, le=0.5)] | None = None
    expansion: Annotated[Expansion, PlainValidator(parse_expansion)] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = ({"biaxial_modulus"}, {"youngs_modulus", "poisson_ratio"})
        if self.model_fields_set != {"expansion"} and self.model_fields_set - {"expansion"} not in ways:
            raise ValueError("give either biaxial_modulus, or both youngs_modulus and poisson_ratio")
        return self

    def named(self, name: str) -> Substrate:
        if self.youngs_modulus is not None and self.poisson_ratio is not None:
            substrate = isotropic(name, self.youngs_modulus, self.poisson_ratio)
        elif self.biaxial_modulus is not None:
            substrate = Substrate(name, self.biaxial_modulus)
        else:  # A built-in one, whose expansion alone is set.
            substrate = find_substrate(name)
        return replace(substrate, expansion=self.expansion) if self.expansion else substrate


class Limits(_Table):
    """On reading one file, analysing one pair or drawing one report."""

    seconds: Annotated[float, Field(gt=0, allow_inf_nan=False)] = 300
    memory_mb: Annotated[int, Field(ge=512)] = 4096


class PairingTable(_Table):
    max_age_days: Annotated[float, Field(gt=0, le=100_000)] = 30
    """A pre scan that is older than this when the post scan is taken is doubted."""


class SummaryTable(_Table):
    header_keys: tuple[str, ...] = ()
    """Keys of the scans' headers that summary.csv has a column for."""


class SourceEntry(_Table):
    """A `[[sources]]` table. The keys that are not named here are the driver's."""

    name: str
    format: ReadOptions = ReadOptions()
    holds: Literal["scans", "thicknesses"] = "scans"
    repeatability: Annotated[str, AfterValidator(_repeatability)] | None = None
    driver: SourceSettings

    @model_validator(mode="before")
    @classmethod
    def _split(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        own = {key: value for key, value in table.items() if key in cls.model_fields and key != "driver"}
        kind = str(table.get("kind")).strip().lower()
        if kind not in KINDS:
            raise ValueError(f"kind must be one of {', '.join(KINDS)}")
        driver = KINDS[kind].model_validate({key: table[key] for key in table.keys() - own.keys()} | {"kind": kind})
        return {"name": f"{kind}:{driver.address()}", **own, "driver": driver}


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="WAFERSTRESS_", env_nested_delimiter="__", extra="forbid")

    data_dir: Path = Path("state")
    results_dir: Path = Path("results")
    analysis: Choices = Choices()
    recipes: dict[str, Recipe] = {}
    substrates: dict[str, SubstrateTable] = {}
    limits: Limits = Limits()
    sources: list[SourceEntry] = []
    pairing: PairingTable = PairingTable()
    summary: SummaryTable = SummaryTable()
    console: ConsoleSettings = ConsoleSettings()

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings

    @field_validator("sources")
    @classmethod
    def _distinct(cls, sources: list[SourceEntry]) -> list[SourceEntry]:
        for name, count in Counter(source.name for source in sources).items():
            if count > 1:
                raise ValueError(f"two sources are called '{name}'; remove one, or give each a name of its own")
        return sources

    @field_validator("substrates")
    @classmethod
    def _can_be_made(cls, substrates: dict[str, SubstrateTable]) -> dict[str, SubstrateTable]:
        for name, table in substrates.items():
            table.named(name)
        return substrates

    def book(self) -> RecipeBook:
        substrates = tuple(table.named(name) for name, table in self.substrates.items())
        return RecipeBook(self.recipes, self.analysis, substrates)

    def formats(self) -> dict[str, ReadOptions]:
        return {source.name: source.format for source in self.sources}

    def source_layer(self, name: str | None) -> dict[str, Choices]:
        """The inputs that a source gives its scans, under the origin that results name for them."""
        stating = [source for source in self.sources if source.name == name and source.repeatability]
        return {
            f"source {source.name}": Choices.model_validate(source.model_dump(include={"repeatability"}))
            for source in stating
        }
