"""`lifetab demo`."""

import shlex
from typing import Annotated

from typer import Option

from lifetab.api.connection import connect
from lifetab.cli import options
from lifetab.cli.printing import print_result
from lifetab.cli.reporting import write_and_announce
from lifetab.cli.running import execute

_HEADLINES = {
    "Digit preference among males in Spain's census of 1920": """
        SELECT index_name, age_from, age_to, round(value, 2) AS value FROM heaping_indices
        WHERE dataset = 'spain_1920' AND index_name IN ('whipple', 'myers') ORDER BY index_name DESC""",
    "The same census around age 40, graduated": """
        PIVOT (SELECT age, observed, method, round(graduated) AS graduated FROM graduated_counts
            WHERE dataset = 'spain_1920' AND age BETWEEN 39 AND 41)
        ON method USING first(graduated) ORDER BY age""",
    "Saura's rate function on his own example": """
        SELECT age, round(rate, 6) AS Tm FROM death_rates
        WHERE dataset = 'saura_example' AND method = 'saura' AND rate_type = 'II' AND age IN (7, 11, 20)
        ORDER BY age""",
    "Printed figures beside ours": """
        SELECT source, kind, count(*) AS figures FROM reproductions GROUP BY ALL ORDER BY ALL""",
    "Life expectancy in a simulated country with age heaping": """
        SELECT year, sex, recipe, round(e0, 2) AS e0, round(e65, 2) AS e65, recommended FROM life_expectancy
        WHERE dataset = 'simulated' AND area = 'Simulated 1' AND year = 2004 AND sex <> 'total'
        ORDER BY ALL""",
}


def demo(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    direct: options.Direct = False,
    no_report: Annotated[bool, Option("--no-report", help="Leave out the HTML report.")] = False,
) -> None:
    """Run Spain's census of 1920, Saura's worked example and a simulated country, and write the report."""
    from lifetab.flows.ingest.bundled_counts import bundled_offers
    from lifetab.flows.ingest.simulated_files import write_simulation
    from lifetab.flows.job import Offer, Request

    root = workspace.resolve()
    *simulated, _ = write_simulation(root / "demo", 1, range(2000, 2005), size=5_000_000, heaping=0.3, seed=0)
    execute(Request(root, (*bundled_offers(), *map(Offer, simulated)), laws=("makeham", "perks")), direct)
    with connect(root) as connection:
        for title, query in _HEADLINES.items():
            print(f"\n{title}")
            print_result(connection.execute(query))
    if not no_report:
        from lifetab.report.selection import Filters

        print()
        write_and_announce(workspace, Filters())
    where = "" if workspace == options.DEFAULT_WORKSPACE else f" -w {shlex.quote(str(workspace))}"
    print(
        f"\nThe simulated country's true tables are in {workspace / 'demo'}. Try next:\n"
        f'  lifetab sql "FROM recommended_life_expectancy"{where}\n'
        f"  lifetab sql --example problems{where}\n"
        f"  lifetab export tables.xlsx --recommended{where}\n"
        f"  lifetab run YOUR_COUNTS.csv{where}"
    )
