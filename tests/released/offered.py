"""Lists what the installed lifetab offers to programs, one promise a line. Run it to freeze a release."""

import inspect
from importlib import import_module
from pkgutil import walk_packages

import duckdb
from typer.main import get_command

import lifetab
import lifetab.plots
import lifetab.transforms
from lifetab.cli import app
from lifetab.warehouse.schema import create_schema

FLOWS = {
    "lifetab.flows.prefect_flows": ["lifetab_flow"],
    "lifetab.flows.job": ["Request", "Offer", "Backfill"],
    "lifetab.flows.pipeline": ["Outcome", "DirectEngine", "run_pipeline", "preview"],
    "lifetab.raw.reading": ["ReadOptions"],
}
CATALOGUE = """
SELECT 'column ' || table_name || ' ' || column_name || ' ' || data_type
FROM duckdb_columns() WHERE NOT internal
UNION ALL
SELECT 'macro ' || function_name || ' ' || unnest(parameters) FROM duckdb_functions() WHERE NOT internal
"""


def arguments(path, value):
    """Each argument, with its place if it can be given by place, and whether it can be left out."""
    for place, (name, argument) in enumerate(inspect.signature(value).parameters.items()):
        by_place = argument.kind <= argument.POSITIONAL_OR_KEYWORD
        may_be_left = argument.default is not argument.empty or argument.kind.name.startswith("VAR")
        yield f"argument {path} {name} {place if by_place else '-'} {'optional' if may_be_left else 'needed'}"


def python_names(module, name):
    value, path = getattr(import_module(module), name), f"{module}:{name}"
    yield f"name {path}"
    if not inspect.isclass(value) or not issubclass(value, Exception):
        yield from arguments(path, value)
    for member, held in inspect.getmembers(value) if inspect.isclass(value) else ():
        if not member.startswith("_") and not hasattr(Exception, member):
            yield f"name {path}.{member}"
            yield from arguments(f"{path}.{member}", held) if inspect.isfunction(held) else ()


def flags():
    for name, command in get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"flag {name} {flag}" for option in command.params for flag in option.opts)


def columns():
    with duckdb.connect() as connection:
        create_schema(connection)
        return [line for (line,) in connection.execute(CATALOGUE).fetchall()]


def public_names():
    names = FLOWS | {"lifetab": lifetab.__all__, "lifetab.plots": lifetab.plots.__all__}
    for found in walk_packages(lifetab.transforms.__path__, "lifetab.transforms."):
        names[found.name] = [
            name
            for name, value in vars(import_module(found.name)).items()
            if name[0] != "_" and callable(value) and getattr(value, "__module__", "") == found.name
        ]
    return [(module, name) for module, listed in names.items() for name in listed]


if __name__ == "__main__":
    python = (line for module, name in public_names() for line in python_names(module, name))
    print("\n".join(sorted({*python, *flags(), *columns()})))
