"""Stores a small workspace of the installed lifetab's format in frozen/. Run it when the format changes."""

import os
import tarfile
import tempfile
from pathlib import Path

from lifetab.flows.job import Offer, Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline
from lifetab.warehouse.workspace import FORMAT_VERSION

ARCHIVE = Path(__file__).resolve().parent / "frozen" / f"format_{FORMAT_VERSION}.tar.xz"


def simulated_counts(level):
    """One area by single ages, heaped on 0, with two causes of death."""
    lines = ["area,sex,year,age,cause,population,deaths"]
    for age in range(86):
        people = round((9000 - 100 * age) * (1.5 if age % 10 == 0 else 1))
        deaths = round(people * level * (0.002 + 0.0001 * 1.09**age))
        label = f"{age}+" if age == 85 else age
        lines += [f"Simulated,male,2000,{label},{cause},{people},{deaths}" for cause in ("heart", "other")]
    return "\n".join(lines)


def anonymous(entry):
    return entry.replace(uid=0, gid=0, uname="", gname="", deep=False)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        Path("workspace").mkdir()
        Path("workspace/lifetab.toml").write_text("laws = ['makeham']\nkeep_snapshots = 1\n")
        texts = {
            "first.csv": simulated_counts(1),
            "revised.csv": simulated_counts(2),
            "bad.csv": "age,deaths\n0,-1",
        }
        for name, text in texts.items():
            Path(name).write_text(text)
            run_pipeline(Request(Path("workspace"), (Offer(Path(name)),)), DirectEngine())
        with tarfile.open(ARCHIVE, "w:xz") as archive:
            archive.add("workspace", filter=anonymous)
