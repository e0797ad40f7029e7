"""Writes a settings file to start from. Until it is edited, it reads its data as the options did."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import get_args

from lifetab.raw.reading import InputError, ReadOptions, Understood
from lifetab.raw.settings import Labelled, settings_path

_CONSTANTS = {
    "dataset": "main",
    "area": "Spain",
    "stratum": "total",
    "sex": "female",
    "year": 2019,
    "date": "2019-01-01",
    "measure": "deaths",
    "per": 1000,
    "decimal": "comma",
    "encoding": "cp1252",
}
_LAYOUT = """\
# day = "01-01"            # of populations that have only a year
# scale = 1000             # counts are in thousands
# delimiter = ";"
# date_order = "dmy"
# zero = "-"
# missing = ["?"]
# sheet = "Sheet1"
# sheets_are = "area"
# across = ["area"]        # what unrecognised headings are
# last_row = 100
# omits_zeros = true       # ages with nobody have no row
# all_causes = true        # the causes make up all deaths
# records = true           # one row is one person or death"""
_LABELS = """
# [labels.sex]
# 1 = "male"

# [labels.age]
# 99 = "99+"

# [areas]
# "España" = "Spain"
"""
_MOST_COLUMNS, _MOST_LABELS = 40, 500


def _toml(value: object) -> str:
    """JSON's strings, numbers and lists are TOML's too, once the delete character is escaped."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _unknown_labels(seen: list[Understood]) -> str:
    """Each label stands for itself until it is edited."""
    lines = []
    for role, texts in {
        role: texts for table in seen for role, texts in table.unknown_labels.items()
    }.items():
        if role in get_args(Labelled):
            lines += ["", '# These are not understood. Write what each means after its =, or "ignore".']
            lines += [
                f"[labels.{role}]",
                *(f"{_toml(text)} = {_toml(text)}" for text in texts[:_MOST_LABELS]),
            ]
    return "\n".join([*lines, ""]) if lines else _LABELS


def _draft(options: ReadOptions, seen: list[Understood]) -> str:
    seen = sorted(seen, key=lambda table: not table.meanings)
    lines = ["# How lifetab reads the file of this name. Remove the # before a setting to use it.", ""]
    for name, example in _CONSTANTS.items():
        given = asdict(options)[name]
        lines.append(f"# {name} = {_toml(example)}" if given is None else f"{name} = {_toml(given)}")
    lines += [_LAYOUT, f"# header_row = {(seen[0].header_rows or 0) if seen else 1}", ""]
    lines += ['# A role such as "age", "area", "population" or "deaths, sex=male"; or "ignore".', "[columns]"]
    for table in seen[:1]:
        for place, heading in list(table.headings.items())[:_MOST_COLUMNS]:
            meaning = table.meanings.get(place, "ignore")
            lines.append(f"# {_toml(place)} = {_toml(meaning)}  # {_toml(heading[:60])}")
    return "\n".join([*lines, _unknown_labels(seen)])


def write_draft(data: Path, options: ReadOptions, seen: list[Understood]) -> Path:
    path = settings_path(data)
    try:
        with path.open("x", encoding="utf-8", errors="replace") as file:
            file.write(_draft(options, seen))
    except FileExistsError:
        raise InputError(
            f"{path} is there already, and is left as it is. Edit it, or remove it first."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Copy the data to a folder that you can write to."
        ) from None
    return path
