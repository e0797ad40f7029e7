"""The warehouse's SQL: tables, views, macros, planning queries, checks and examples, one to a file."""

from pathlib import Path


def scripts(folder: str) -> dict[str, str]:
    """The text of each .sql file in a folder, by name."""
    found = [path for root in __path__ for path in Path(root, folder).glob("*.sql")]
    return {path.stem: path.read_text("utf-8") for path in sorted(found, key=lambda path: path.name)}


def summary(script: str) -> str:
    """The comment on its first line."""
    return script.splitlines()[0].removeprefix("-- ")
