"""lifetab.toml: a workspace's settings and recipes."""

import difflib
import tomllib
from dataclasses import fields
from functools import cache
from importlib.metadata import version
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from lifetab.flows.operating_settings import NamedExport, OperatingSettings, RemoteSource
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.graduation import DEFAULT_METHODS, find_method
from lifetab.transforms.graduation.base import GraduationOptions
from lifetab.transforms.laws.registry import law_named
from lifetab.transforms.life_tables.recipes import BUILT_IN_RECIPES, OBSERVED, REMEDIES, Recipe
from lifetab.transforms.projection.lee_carter import JumpOff
from lifetab.transforms.rates.experience import RATE_TYPES

# The dataset and the recipe of the bundled early life tables.
HISTORICAL = "historical"
# Recipes that take no rates: life tables read from files, and tables from deaths alone.
GIVEN, DEATHS_ALONE = "given", "deaths_alone"
# The standards of TOPALS that are not an area's name.
POOLED, MODEL = "pooled", "model"


class ProjectionSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    by_default: bool = False
    years_fitted: int = Field(default=30, ge=10)
    last_year: int | None = None
    horizon: int = Field(default=50, ge=1, le=150)
    jump_off: JumpOff = "blended"
    level: float = Field(default=0.95, gt=0, lt=1)


class Settings(OperatingSettings):
    graduations: tuple[str, ...] = DEFAULT_METHODS
    default_recipes: tuple[str, ...] | None = None
    laws: tuple[str, ...] = ()
    law_ages: tuple[int, int] = (30, 89)
    topals_standard: str = POOLED
    keep_snapshots: int = Field(default=3, ge=1)
    graduation: GraduationOptions = GraduationOptions()
    projection: ProjectionSettings = ProjectionSettings()
    recipes: dict[str, Recipe] = Field(default_factory=dict)

    @property
    def all_recipes(self) -> dict[str, Recipe]:
        return BUILT_IN_RECIPES | REMEDIES | self.recipes

    def is_remedy(self, recipe: str) -> bool:
        """A workspace's own recipe may have had the name first, and keeps it."""
        return recipe in REMEDIES and recipe not in self.recipes

    @property
    def recipe_names(self) -> tuple[str, ...]:
        return (*self.all_recipes, GIVEN, DEATHS_ALONE)

    def builds_by_default(self, recipe: str) -> bool:
        defaults = self.all_recipes if self.default_recipes is None else self.default_recipes
        return recipe == GIVEN or recipe in defaults

    def check_recipe(self, name: str) -> None:
        if name not in (known := self.recipe_names):
            raise LifetabError(f"There is no recipe {name!r}. Choose from: {', '.join(known)}.")

    @field_validator("graduations", "laws", mode="after")
    @classmethod
    def _in_any_case(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(str.lower, names))

    @field_validator("recipes", mode="before")
    @classmethod
    def _with_choices_in_any_case(cls, recipes: object) -> object:
        def spelt(choice: object) -> object:
            is_numeral = isinstance(choice, str) and choice.upper() in RATE_TYPES
            return (choice.upper() if is_numeral else choice.lower()) if isinstance(choice, str) else choice

        if not isinstance(recipes, dict):
            return recipes
        return {
            name: {key: spelt(choice) for key, choice in own.items()} if isinstance(own, dict) else own
            for name, own in recipes.items()
        }

    @model_validator(mode="after")
    def _check_names(self) -> "Settings":
        if taken := sorted(self.recipes.keys() & {*BUILT_IN_RECIPES, HISTORICAL, GIVEN, DEATHS_ALONE}):
            raise LifetabError(f"The recipe {taken[0]!r} is built in. Give yours another name.")
        for method in {*self.graduations, *(recipe.graduation for recipe in self.recipes.values())} - {
            OBSERVED
        }:
            find_method(method)
        if OBSERVED in self.graduations:
            raise LifetabError(f"Leave {OBSERVED!r} out of graduations: observed rates are always built.")
        for name in self.default_recipes or ():
            self.check_recipe(name)
        for name in self.laws:
            law_named(name)
        saura = self.graduation
        if saura.saura_first_age < 1 or saura.saura_group_width < 2 or not 2 <= saura.saura_groups <= 20:
            raise LifetabError(
                "Set saura_first_age to 1 or more, saura_group_width to 2 or more, saura_groups to 2-20."
            )
        return self


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("lifetab", "duckdb", "numpy", "scipy", "pandas", "pyarrow")}


def _keys_of(section: str) -> list[str]:
    if plain := {"graduation": GraduationOptions, "recipes": Recipe}.get(section):
        return [field.name for field in fields(plain)]
    models: dict[str, type[BaseModel]] = {
        "projection": ProjectionSettings,
        "sources": RemoteSource,
        "exports": NamedExport,
    }
    return list(models.get(section, Settings).model_fields)


def load_settings(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    try:
        return Settings.model_validate(tomllib.loads(path.read_text("utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise LifetabError(f"{path} is not valid TOML in UTF-8: {error}") from None
    except ValidationError as error:
        problems = []
        for problem in error.errors():
            key = ".".join(map(str, problem["loc"]))
            if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
                known = _keys_of(str(problem["loc"][0]))
                nearest = difflib.get_close_matches(str(problem["loc"][-1]), known, 1, 0)[0]
                problems.append(f"there is no setting {key!r}; the nearest is {nearest!r}.")
            else:
                problems.append(f"{key + ': ' if key else ''}{problem['msg'].removeprefix('Value error, ')}")
        raise LifetabError(f"{path}: {' '.join(problems)}") from None
