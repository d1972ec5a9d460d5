#!/usr/bin/env python3
"""Times `mtcheck check` on what record.py writes. docs/performance-oracle.md explains each figure.

    recordings.py [table|million|bursts|restated ...] [--seeds N]

Exits with 1 if a correct system is not found to comply, or if a correct replica is blamed.
"""
import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import record

MTCHECK = Path(os.environ.get("MTCHECK_BUILD", Path(__file__).resolve().parents[2] / "build")) / "mtcheck"
LINEARIZABLE = ["--spec", "linearizable"]


def check(lines, flags, timeout):
    """The verdict, the seconds on the clock and of CPU, the peak memory in GB, and who is blamed."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(line + "\n" for line in lines)
        file.flush()
        child = subprocess.Popen([MTCHECK, "check", file.name, "--json", "--timeout", str(timeout), *flags], stdout=subprocess.PIPE)
        result = json.load(child.stdout)
        _, _, usage = os.wait4(child.pid, 0)
        child.returncode = 0
    return result["verdict"], result["seconds"], usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6, result.get("process")


def row(system, shape, flags, largest, seeds, timeout=20):
    """Prints one line, and returns the runs."""
    funds = (20 if system is record.bank else 5) * largest
    init = ["--init", f"0={funds}"] if system is record.bank else []
    runs = [check(system(random.Random(seed), **shape, funds=funds, largest=largest), flags + init, timeout) for seed in seeds]
    name = " ".join([system.__name__, *(f"{key}={value}" for key, value in shape.items()), *flags])
    print(f"{name}, amounts up to {largest}:", *(f"{verdict} {clock:.1f} ({cpu:.1f})" for verdict, clock, cpu, *_ in runs),
          f"{max(run[3] for run in runs):.2f} GB", sep="  ", flush=True)
    row.all_right &= "bug" in shape or all(run[0] == "holds" for run in runs)
    row.all_right &= system is record.bank or all(run[4] in ("p1", None) for run in runs)
    return runs


def table(seeds):
    for largest in 5, 200, 10_000:
        for processes, lag in (10, 400), (16, 600), (32, 1000):
            shape = {"processes": processes, "operations": 10_000, "lag": lag}
            row(record.replicas, shape, [], largest, seeds)
            row(record.replicas, {**shape, "bug": "lost"}, ["--max-staleness", str(3 * lag)], largest, seeds)
        row(record.replicas, {"processes": 5, "operations": 10_000, "lag": 200, "bug": "lost"}, [], largest, seeds)
    for largest in 5, 10_000:
        for shape, flags in [({"clients": 30}, []), ({"clients": 50}, LINEARIZABLE), ({"clients": 10, "burst": 100}, LINEARIZABLE),
                             ({"clients": 30, "bug": "twice"}, LINEARIZABLE)]:
            row(record.bank, {**shape, "operations": 5000}, flags, largest, seeds)


def million(seeds):
    for largest in 5, 10_000:
        tenth, whole = (row(record.replicas, {"processes": 64, "operations": operations, "lag": 2000}, [], largest, seeds, 300)
                        for operations in (100_000, 1_000_000))
        print("  CPU of the whole over that of a tenth:", *(f"{big[2] / small[2]:.1f}" for small, big in zip(tenth, whole)))


def bursts(seeds):
    for largest in 5, 10_000:
        row(record.bank, {"clients": 50, "operations": 100_000, "burst": 100, "bursts": 5}, LINEARIZABLE, largest, seeds, 60)


def restated(seeds):
    shape = {"processes": 16, "operations": 10_000, "lag": 600}
    path = os.path.relpath(Path(__file__).resolve().parents[2] / "examples/specifications/restated/mt.toml")
    built_in, in_file = (row(record.replicas, shape, ["--spec", spec], 200, seeds) for spec in ("mt", path))
    print(f"  CPU of the file over that of the built-in one: {sum(run[2] for run in in_file) / sum(run[2] for run in built_in):.2f}")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (table, million, bursts, restated)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", default=list(sections))
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    print("For each seed: the verdict, and the seconds on the clock (and of CPU) to read, decide and explain.")
    row.all_right = True
    for section in given.sections:
        sections[section](range(1, given.seeds + 1))
    sys.exit(0 if row.all_right else 1)
