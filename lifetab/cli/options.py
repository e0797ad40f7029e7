"""Options that several commands take."""

import re
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

if TYPE_CHECKING:
    from lifetab.raw.reading import ReadOptions

Format = StrEnum("Format", ["table", "csv", "json"])
_Sex = StrEnum("_Sex", ["female", "male", "total"])
_Measure = StrEnum(
    "_Measure", ["population", "deaths", "exposure", "births", "migration", "mx", "qx", "lx", "dx"]
)
_Decimal = StrEnum("_Decimal", ["point", "comma"])

DEFAULT_WORKSPACE = Path("workspace")
SETTLE_SECONDS = 10
WorkspaceDir = Annotated[Path, Option("--workspace", "-w", help="The workspace folder.", file_okay=False)]
Direct = Annotated[
    bool, Option("--direct", help="Run the same steps without Prefect, which saves its start-up.")
]
Dask = Annotated[str | None, Option(help="Compute on Dask: local, or a scheduler's address.")]
Recipes = Annotated[list[str] | None, Option(help="Build only this recipe and what it needs; repeatable.")]
OutputFormat = Annotated[Format, Option("--format", help="How to print the rows.")]

Dataset = Annotated[str | None, Option(help="The dataset, where a file names none; main by default.")]
Area = Annotated[str | None, Option(help="The area, where a file names none.")]
Stratum = Annotated[str | None, Option(help="The stratum, where a file names none.")]
Sex = Annotated[_Sex | None, Option(help="The sex, where a file names none.", case_sensitive=False)]
Year = Annotated[int | None, Option(help="The year, where a file names none.", min=1, max=9998)]
Date = Annotated[
    datetime | None, Option(help="The day of a census, where a file names none.", formats=["%Y-%m-%d"])
]
Measure = Annotated[_Measure | None, Option(help="What a file's figures count, where it does not say.")]
Decimal = Annotated[_Decimal | None, Option(help="The decimal mark, where a file leaves it open.")]
Encoding = Annotated[
    str | None, Option(help="The text encoding, such as cp1252, where a file leaves it open.")
]
Per = Annotated[int | None, Option(help="What a life table's mx and qx are per, such as 1000.", min=1)]


def read_options(year: int | None, date: datetime | None, per: int | None, **texts: Any) -> "ReadOptions":
    from lifetab.raw.reading import ReadOptions

    given = {name: str(text) for name, text in texts.items() if text is not None}
    return ReadOptions(year=year, date=date.date().isoformat() if date else None, per=per, **given)


def year_range(text: str) -> range:
    match = re.fullmatch(r"([1-9]\d{0,3})(?::([1-9]\d{0,3}))?", text)
    years = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not years or years[-1] == 9999:
        raise BadParameter("give a year, or the first and the last as in 2000:2009", param_hint="--years")
    return years
