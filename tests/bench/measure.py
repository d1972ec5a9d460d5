"""Times whole processes, and prints Markdown tables."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from support import BUILD, MPI_ENVIRONMENT, MTCHECK  # noqa: E402


@dataclass
class Measured:
    seconds: float
    bytes: int
    output: str

    @property
    def result(self):
        return json.loads(self.output)

    @property
    def cells(self):
        return [f"{self.seconds:.3g} s", f"{self.bytes / 2**20:,.0f} MiB"]


def run_once(words, cwd, codes):
    # GNU time forks from a small process. A child of Python would start out with Python's size as its peak.
    with tempfile.NamedTemporaryFile("r") as peak:
        started = time.perf_counter()
        done = subprocess.run(["time", "-q", "-f", "%M", "-o", peak.name, *map(str, words)], cwd=cwd, env=MPI_ENVIRONMENT,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - started
        if done.returncode not in codes:
            sys.exit(f"{words} exited {done.returncode}\n{done.stdout}{done.stderr}")
        return Measured(seconds, int(peak.read()) * 1024, done.stdout)


def measure(words, cwd=None, codes=(0,), repeat=True):
    """One run or, if it is short, the median of nine."""
    first = run_once(words, cwd, codes)
    if not repeat or first.seconds > 1:
        return first
    runs = [first] + [run_once(words, cwd, codes) for _ in range(8)]
    return Measured(statistics.median(run.seconds for run in runs), max(run.bytes for run in runs), first.output)


def mtcheck(flags, **options):
    return measure([MTCHECK, *flags.split(), "--json"], **options)


def user_mtcheck(flags):
    return measure([BUILD / "tests/user_mtcheck", *flags.split(), "--json"])


def table(header, rows):
    print("| " + " | ".join(header) + " |\n|" + " --- |" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
