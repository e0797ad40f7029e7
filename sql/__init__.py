"""The warehouse's SQL: tables, views, macros and data checks, one to a file."""

from importlib.resources import files


def scripts(folder: str) -> dict[str, str]:
    """The text of each .sql file in a folder, by name."""
    found = sorted((files(__name__) / folder).iterdir(), key=lambda entry: entry.name)
    return {entry.name[:-4]: entry.read_text("utf-8") for entry in found if entry.name.endswith(".sql")}
