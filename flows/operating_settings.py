"""The settings that say how a workspace is run, and change no result."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from lifetab.raw.limits import FILE_BYTES
from lifetab.raw.settings import FileSettings, Text, Texts


def _url(text: str) -> str:
    if "://" not in text:
        raise ValueError("write a URL, such as https://… or s3://…, or file:///… for a path")
    return text


def _recipient(text: str) -> str:
    if "://" not in text and not re.fullmatch(r"[a-z0-9-]+/[a-z0-9-]+", text):
        raise ValueError("write an Apprise URL, or a Prefect block as in slack-webhook/team")
    return text


def _one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class RemoteSource(FileSettings):
    """Where to fetch a file, and what its settings file would say."""

    url: Annotated[str, AfterValidator(_url), Field(repr=False)]


class NamedExport(BaseModel):
    """The argument and the flags of `lifetab export`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    file: str = Field(min_length=1)
    format: Literal["csv", "parquet", "xlsx", "hmd", "xtbml"] | None = None
    table: str | None = None
    recommended: bool = False
    dataset: Texts = []
    area: Texts = []
    stratum: Texts = []
    sex: Texts = []
    recipe: Texts = []
    years: Text | None = None


Recipients = Annotated[tuple[Annotated[str, AfterValidator(_recipient)], ...], BeforeValidator(_one_or_more)]


class OperatingSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    engine: Literal["prefect", "direct"] = "prefect"
    # These two hold credentials, and each run stores its other settings in the warehouse.
    notify: Recipients = Field(default=(), exclude=True, repr=False)
    sources: tuple[RemoteSource, ...] = Field(default=(), exclude=True, repr=False)
    large_revision: float = Field(default=0.5, ge=0)
    fetch_seconds: float = Field(default=600, gt=0, le=86_400)
    fetch_megabytes: float = Field(default=FILE_BYTES / 1e6, gt=0, le=FILE_BYTES / 1e6)
    refresh_report: bool = False
    exports: tuple[NamedExport, ...] = ()
