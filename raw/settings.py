"""The settings file that may stand beside a data file, and say what the data do not."""

import datetime
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from lifetab.raw.limits import SETTINGS_BYTES, check_limit
from lifetab.raw.reading import TABLE_COLUMNS, InputError, ReadOptions
from lifetab.raw.words.labels import MEASURES, plain

SUFFIX = ".lifetab.toml"
_CAPITALS = {"Lx": "person_years", "Tx": "person_years_above", "Dx": "Dx", "Ex": "Ex"}


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int | datetime.date) else value


Text = Annotated[str, BeforeValidator(_text)]
Texts = Annotated[list[Text], BeforeValidator(_listed)]
Axis = Literal["area", "stratum", "cause", "dataset", "sex", "year", "age", "measure"]
Labelled = Literal[Axis, "date", "month", "quarter", "week", "triangle", "cohort"]


class FileSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    dataset: Text | None = None
    area: Text | None = None
    stratum: Text | None = None
    sex: Literal["female", "male", "total"] | None = None
    year: Annotated[int, Field(ge=1, le=9998)] | None = None
    date: datetime.date | None = None
    day: str | None = None
    measure: str | None = None
    scale: Annotated[float, Field(gt=0, le=1e9)] | None = None
    per: Annotated[int, Field(ge=1, le=10**9)] | None = None

    encoding: str | None = None
    delimiter: Annotated[str, Field(pattern=r'^([^\r\n"\x00]|aligned)$')] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    missing: Texts = []
    zero: Texts = []
    skip_faulty_series: bool | None = None
    all_causes: bool | None = None
    omits_zeros: bool | None = None
    records: bool | None = None

    member: Texts = []
    sheet: Texts = []
    sheets_are: Axis | None = None
    header_row: Annotated[list[Annotated[int, Field(ge=0)]], BeforeValidator(_listed)] = []
    last_row: Annotated[int, Field(ge=1)] | None = None
    across: Annotated[list[Axis], BeforeValidator(_listed)] = []
    columns: dict[str, str] = {}
    keep: dict[str, Texts] = {}
    labels: dict[Labelled, dict[str, Text]] = {}
    areas: dict[str, str] = {}

    @field_validator("columns", mode="before")
    @classmethod
    def _by_position(cls, value: Any) -> Any:
        return {f"column {n}": name for n, name in enumerate(value, 1)} if isinstance(value, list) else value

    @field_validator("sex", "measure", "decimal", "date_order", "sheets_are", "across", mode="before")
    @classmethod
    def _in_any_case(cls, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(cls._in_any_case, value))
        # Lx is not lx.
        return _CAPITALS.get(value, value.lower()) if isinstance(value, str) else value

    @field_validator("measure")
    @classmethod
    def _is_measure(cls, value: str | None) -> str | None:
        if value not in (None, *MEASURES, *TABLE_COLUMNS):
            raise ValueError(f"write one of {', '.join(MEASURES + TABLE_COLUMNS)}")
        return value

    @field_validator("day")
    @classmethod
    def _is_day(cls, value: str | None) -> str | None:
        try:
            return value and datetime.date.fromisoformat(f"2001-{value}").strftime("%m-%d")
        except ValueError:
            raise ValueError('write the month and the day, as "12-31"') from None

    def renamed(self, role: str) -> dict[str, str]:
        """New labels for a role, by the plain form of the old."""
        given = {str(name): labels for name, labels in self.labels.items()}.get(role, {})
        return {plain(old): new for old, new in (given | (self.areas if role == "area" else {})).items()}


def settings_path(data: Path) -> Path:
    return data.with_name(data.name + SUFFIX)


def described_file(path: Path) -> Path | None:
    """The data file that a settings file is for; None for any other file."""
    name = path.name.removesuffix(SUFFIX)
    return path.with_name(name) if name and name != path.name else None


def load_settings(data: Path, options: ReadOptions) -> FileSettings:
    """The settings beside a file, if any. Options win over them."""
    path, written = settings_path(data), {}
    try:
        if path.is_file():
            check_limit(path.name, path.stat().st_size, SETTINGS_BYTES, "bytes")
            text = path.read_bytes()
            written = tomllib.loads(text.decode("utf-16" if text[:2] == b"\xff\xfe" else "utf-8-sig"))
        return FileSettings(**written | {k: v for k, v in asdict(options).items() if v is not None})
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid TOML in UTF-8 ({error}). Mend it.") from None
    except ValidationError as error:
        first = error.errors()[0]
        problem = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            problem = f"there is no such setting; choose from {', '.join(FileSettings.model_fields)}"
        raise InputError(f"{path.name}, {'.'.join(map(str, first['loc']))}: {problem}.") from None
