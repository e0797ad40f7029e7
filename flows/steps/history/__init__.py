"""The bundled historical tables and the reproductions of the papers."""

from collections.abc import Iterator

from lifetab.flows.settings import HISTORICAL, Settings, library_versions
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import EVERY_ROW, NO_COUNTS, Step


def _build(bench: Workbench) -> None:
    # Imported here since few workspaces need it, and it brings in much of SciPy.
    from lifetab.flows.steps.history.tables import add_history

    add_history(bench.results)


def steps(settings: Settings) -> Iterator[Step]:
    own = dict.fromkeys(
        ("bundled_tables", "bundled_figures", "reproductions", "early_expectations"), EVERY_ROW
    )
    yield Step(
        HISTORICAL,
        _build,
        own | dict.fromkeys(("stored_life_tables", "stored_vitality"), f"recipe = '{HISTORICAL}'"),
        scope=NO_COUNTS,
        settings=library_versions(),
        wanted="always",
        about="the historical tables",
        applies="is_bundled",
    )
