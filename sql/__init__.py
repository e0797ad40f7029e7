"""The warehouse's SQL: tables, views, macros, data checks and examples, one to a file."""

from importlib.resources import files


def scripts(folder: str) -> dict[str, str]:
    """The text of each .sql file in a folder, by name."""
    found = sorted((files(__name__) / folder).iterdir(), key=lambda entry: entry.name)
    return {entry.name[:-4]: entry.read_text("utf-8") for entry in found if entry.name.endswith(".sql")}


def summary(script: str) -> str:
    """The comment on its first line."""
    return script.splitlines()[0].removeprefix("-- ")
