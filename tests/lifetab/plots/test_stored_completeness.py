import shutil

import duckdb
import numpy as np
import pytest
from defective import REGISTERED, SINGLE, rows_of

from lifetab import plots


@pytest.mark.parametrize(
    ("area", "sex", "share"),
    [
        ("Short", "male", REGISTERED),
        ("Short", "total", REGISTERED),
        ("Sound", "male", 1),
        ("Heaped", "male", 1),
    ],
)
def test_the_plots_of_a_stored_population_show_the_share_registered(assessed, area, sex, share):
    population = plots.select(assessed.root, area=area, sex=sex, year=2005)
    (fitted,) = (
        line for line in plots.growth_balance(population).axes[0].lines if line.get_label() == "Fitted"
    )
    assert np.ptp(fitted.get_xdata()) / np.ptp(fitted.get_ydata()) == pytest.approx(share, rel=0.08)
    ratios = plots.completeness_by_age(population).axes[0].lines[1].get_ydata()
    assert ratios.mean() == pytest.approx(share, rel=0.08)


def test_a_faintly_heaped_population_gives_alone_what_it_gave_beside_a_heaped_one(project):
    # The first is too little to count as heaping, yet enough for deheap to see.
    rows = [
        row
        for area, heaping in (("Faint", 1.115), ("Heaped", 1.6))
        for measure in ("population", "deaths")
        for row in rows_of(area, measure, 2000, SINGLE, heaping=heaping)
    ]
    project.load(rows, recipes=())
    population = plots.select(project.root, area="Faint")
    again = sorted({fit.completeness[0] for fit in population.completeness_fits})
    assert again == pytest.approx(sorted(population.completeness["completeness"]))


def test_nothing_is_drawn_that_disagrees_with_the_table_or_lacks_its_files(assessed, tmp_path):
    with duckdb.connect(shutil.copyfile(assessed.root / "warehouse.duckdb", tmp_path / "w.duckdb")) as copy:
        with pytest.raises(plots.NothingToPlot, match="parquet"):
            plots.growth_balance(plots.select(copy, area="Sound"))
        shutil.copytree(assessed.root / "parquet", tmp_path / "parquet")
        assert plots.growth_balance(plots.select(copy, area="Sound"))
        copy.execute("UPDATE completeness SET completeness = completeness + 0.001")
        with pytest.raises(plots.NothingToPlot, match="no longer give"):
            plots.growth_balance(plots.select(copy, area="Sound"))
