"""SPIN and Rumur on the models in peers/. Building a verifier is not counted in its time."""

import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import measure

MODELS = Path(__file__).resolve().parent / "peers"
PAN_FLAGS = "-O3 -march=native -DSAFETY -DNOFAIR -DNOBOUNDCHECK -DNOCLAIM -DNOREDUCE".split()


def build(folder, *commands):
    for command in commands:
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


def spin(defines, table_bits):
    """Returns the measurement and the number of states."""
    with tempfile.TemporaryDirectory() as folder:
        build(folder, ["spin", *defines, "-a", MODELS / "ledger.pml"], ["gcc", *PAN_FLAGS, "pan.c", "-o", "pan"])
        run = measure(["./pan", "-n", "-m1000", f"-w{table_bits}"], cwd=folder)
    if "errors: 0" not in run.output or "too small" in run.output:
        sys.exit("SPIN did not finish cleanly:\n" + run.output)
    return run, round(float(re.search(r"(\S+) states, stored", run.output).group(1)))


def rumur():
    with tempfile.TemporaryDirectory() as folder:
        build(folder, ["rumur", "--deadlock-detection", "off", "--output", "model.c", MODELS / "ledger.m"],
              ["gcc", "-std=c11", "-O3", "-march=native", "-mcx16", "model.c", "-o", "model", "-lpthread"])
        run = measure(["./model"], cwd=folder)
    return run, int(re.findall(r"(\d+) states, ", run.output)[-1])


def spin_simulation(defines, runs):
    """Returns steps a second, without the time that SPIN takes to start."""
    steps, seconds = [], []
    with tempfile.TemporaryDirectory() as folder:
        # Starting takes ten times as long as a run. Against its noise: preprocess once, and pair each run with a start.
        build(folder, ["gcc", "-E", "-P", "-x", "c", *defines, MODELS / "ledger.pml", "-o", "expanded.pml"])
        simulate = lambda flag: measure(["spin", "-Pcat", flag, "expanded.pml"], cwd=folder, repeat=False)
        for seed in range(1, runs + 1):
            run = simulate(f"-n{seed}")
            total = lambda name: sum(map(int, re.findall(rf"\b{name}\[\d+\] = (\d+)", run.output)))
            steps.append(total("sn") + 2 * total("del"))  # a transfer is invoked once, then delivered and applied by each
            seconds.append(run.seconds - simulate("-u1").seconds)
    return statistics.median(steps) / statistics.median(seconds)
