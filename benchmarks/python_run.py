"""`lifetab.run` on the README's example, against importing pandas, scipy and duckdb. The target is 3 times.

Each is a new Python process, so the run's time includes its own imports. All bytecode is compiled first,
as installing a package does. Usage: python benchmarks/python_run.py [REPEATS]
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

README = (Path(__file__).parents[1] / "README.md").read_text("utf-8")
IMPORTS = "import pandas, scipy, duckdb"


def block(opening: str) -> str:
    return re.findall(rf"^```{opening}\n(.*?)^```", README, re.DOTALL | re.MULTILINE)[0]


def seconds(code: str, folder: Path) -> tuple[float, float]:
    """On the clock, and of the processors."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    environment.setdefault("PYTHONPYCACHEPREFIX", str(folder / "bytecode"))
    used, started = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main(repeats: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, example = Path(name), block("python")
        (folder / "my_counts.csv").write_text(block('csv title="my_counts.csv"'))
        seconds(example, folder)
        pairs = [(seconds(IMPORTS, folder), seconds(example, folder)) for _ in range(repeats)]
    for kind, label in enumerate(("On the clock", "Processor time")):
        imports, run = (median(pair[side][kind] for pair in pairs) for side in (0, 1))
        print(f"{label}: imports {imports:.2f} s, run {run:.2f} s, {run / imports:.1f} times as long")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 7)
