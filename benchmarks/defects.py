"""The error of the recommended e_0 by defect, for docs/defects.md. Usage: defects.py [FOLDER YEAR…]

The scorer and Australia's counts are not bundled: LIFETAB_REFERENCE_DIR names the folder that has them.
FOLDER holds another country's Deaths_1x1.txt, Population.txt and Exposures_1x1.txt from the Human Mortality
Database; each YEAR needs the ten before it and the one after.
"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

import lifetab

REFERENCE = Path(os.environ.get("LIFETAB_REFERENCE_DIR", Path(__file__).resolve().parents[2] / "shared"))
LIFETAB = str(Path(sys.executable).with_name("lifetab"))
KINDS = {
    "clean": "None, with years of war and influenza",
    "clean_series": "None, eleven years running",
    "clean_censuses": "None, two censuses",
    "open_85": "Ages stop at 85+, two censuses",
    "open_75": "Ages stop at 75+, two censuses",
    "open_65": "Ages stop at 65+, two censuses",
    "open_65_alone": "Ages stop at 65+, one census",
    "population_65": "Only the population stops at 65+",
    "no_shared_edges": "Bands that do not match",
    "tens_infants": "Ten-year bands, infancy apart",
    "tens": "Ten-year bands from 0",
    "heaped": "Heavy heaping",
    "heaped_fives": "Heavy heaping, five-year groups",
    "exaggerated": "Overstated ages",
    "heaped_exaggerated": "Overstated and heaped",
    "censuses_5": "Censuses five years apart",
    "censuses_10": "Censuses ten years apart",
    "three_years": "Three years' deaths summed",
    "incomplete": "60-80% of deaths registered (`adjusted`)",
    "no_infants": "No infant deaths (`adjusted`)",
    "small_1000": "Towns of 1,000 of each sex",
    "small_5000": "Towns of 5,000",
    "small_20000": "Towns of 20,000",
}


def scored(arguments: list[str], folder: Path) -> pd.DataFrame:
    sys.path.insert(0, str(REFERENCE / "defects"))
    score = import_module("score")
    if arguments:
        names = ("Deaths_1x1", "Population", "Exposures_1x1")
        base = score.Base(*(score.read_hmd(Path(arguments[0], f"{name}.txt")) for name in names))
        cases = score.make_cases(base, [int(year) for year in arguments[1:]], seed=1)
    else:
        cases = score.australian_cases()
    results: pd.DataFrame = score.judge(cases, score.run_lifetab(cases, LIFETAB, folder))
    with lifetab.connect(folder / "workspace") as connection:
        margins = connection.sql(
            "SELECT dataset, area, sex, year, recipe, (e0_upper - e0_lower) / 2 AS margin "
            "FROM life_expectancy"
        )
        return results.merge(margins.df(), how="left")


def main(arguments: list[str]) -> None:
    if not (REFERENCE / "defects").is_dir():
        print(f"Skipped: there is no scorer in {REFERENCE}. Set LIFETAB_REFERENCE_DIR.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        results = scored(arguments, Path(scratch))
    print("| Defect | Error of e_0 | Interval, ± | Holds the truth | Graded good |\n|" + " --- |" * 5)
    for kind, own in results.groupby("kind", sort=False):
        error = np.sqrt((own["e0"] ** 2).mean(skipna=False))
        shares = f"{own['covered'].mean():.0%} | {1 - own['flagged'].mean():.0%}"
        print(f"| {KINDS.get(str(kind), kind)} | {error:.2f} | {own['margin'].mean():.2f} | {shares} |")
    print(f"\nWrong and graded good: {results.groupby('kind')['wrong'].mean().mean():.1%}")


if __name__ == "__main__":
    main(sys.argv[1:])
