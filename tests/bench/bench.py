"""The benchmarks. Each section prints the tables of docs/performance.md that it measures."""

import argparse
import heapq
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import peers
from measure import measure, mtcheck, table, user_mtcheck
from plot import scaling_svg
from support import BUILD, MTCHECK, ROOT

WHEEL = "p1-p2,p2-p3,p3-p4,p4-p1,p1-p5,p2-p5,p3-p5,p4-p5"
EVERY_FAULT = "--timeouts 1 --drops 1 --duplicates 1 --restarts 1"
SEEDS = range(1, 21)


def one_instance(broadcast, n, t=1):
    byzantine = ",".join(f"p{n - i}" for i in range(t))
    return f"--ledger none --broadcast {broadcast} --processes {n} --byzantine {byzantine} --transfers {'0,' * (n - 1)}1"


def ratio(peer, ours):
    return f"{peer.seconds / ours.seconds:,.1f}"


def small():
    """ledger-3x1 and single broadcast instances, beside SPIN on ledger-3x1"""
    spin, states = peers.spin(["-DT=1"], 19)
    ours = {"ledger-3x1": "", "ledger-4x1": "--processes 4", "bracha-4": one_instance("bracha", 4),
            "bracha-5": one_instance("bracha", 5), "imbs-raynal-6": one_instance("imbs-raynal", 6)}
    runs = {name: mtcheck("explore " + flags) for name, flags in ours.items()}
    table(["search", "time", "memory", "SPIN's ledger-3x1 ÷ this"],
          [[f"SPIN, ledger-3x1 ({states:,} states)", *spin.cells, "1.0"]] +
          [[name, *run.cells, ratio(spin, run)] for name, run in runs.items()])


def ledger():
    """ledger-3x2 beside SPIN"""
    spin, states = peers.spin([], 26)
    fused, _ = peers.spin(["-DFUSED"], 19)
    runs = {"SPIN": spin, "SPIN, reduced by hand": fused}
    for flags in ["", "--threads 1", "--count", "--engine plain --threads 1"]:
        runs[f"mtcheck {flags}".strip()] = mtcheck("explore --transfers 2 " + flags)
    for ledger in ["mine", "mine-symmetric"]:
        runs[f"a user's ledger, `{ledger}`"] = user_mtcheck(f"explore --transfers 2 --ledger {ledger}")
    table(["ledger-3x2", "time", "memory", "SPIN ÷ this", "reduced SPIN ÷ this"],
          [[name, *run.cells, ratio(spin, run), ratio(fused, run)] for name, run in runs.items()])
    plain = runs["mtcheck --engine plain --threads 1"]
    print(f"SPIN stored {states:,} states and mtcheck counted {runs['mtcheck --count'].result['states']:,}. "
          f"plain took {plain.bytes / states:.1f} bytes a state.\n")


def rumur():
    """ledger-3x2 beside Rumur (about four minutes)"""
    peer, ours = peers.rumur()[0], mtcheck("explore --transfers 2")
    table(["ledger-3x2", "time", "memory", "Rumur ÷ this"], [["Rumur, all cores", *peer.cells, "1.0"], ["mtcheck", *ours.cells, ratio(peer, ours)]])


def users():
    """a user's ledger and broadcast beside the built-in ones"""
    ledgers = ["--init 1,1,1,1 --transfers 2", "--broadcast relay --crashes 2 --transfers 3"]
    pairs = [(flags, f"{flags} --ledger {name}") for flags in ledgers for name in ["mine", "mine-symmetric"]]
    pairs.append((one_instance("bracha", 7, 2), one_instance("my-bracha", 7, 2)))
    ours = {flags: user_mtcheck("explore " + flags) for flags in dict(pairs)}
    runs = ((theirs, ours[flags], user_mtcheck("explore " + theirs)) for flags, theirs in pairs)
    table(["explore", "built in", "the user's", "ratio"],
          ([f"`{flags}`", built_in.cells[0], run.cells[0], f"{run.seconds / built_in.seconds:.2f}"] for flags, built_in, run in runs))


def wall():
    """searches at the limit of five minutes and 8 GB"""
    searches = {"bracha-10": one_instance("bracha", 10, 3), "ledger-8x1": "--processes 8", "ledger-4x3": "--processes 4 --transfers 3"}
    runs = ((name, mtcheck(f"explore {flags} --timeout 300 --max-memory 7G", codes=(0, 3))) for name, flags in searches.items())
    table(["search", "verdict", "time", "memory", "shards", "nodes"],
          ([name, run.result["verdict"], *run.cells, *(f"{run.result['effort'][key]:,}" for key in ["shards", "nodes"])] for name, run in runs))


def instance():
    """two threads against one, on a single broadcast instance"""
    flags = "explore " + one_instance("bracha", 17, 5)
    runs = {threads: mtcheck(f"{flags} --threads {threads}") for threads in (1, 2)}
    table(["bracha-17, threads", "time", "speed-up"], ([threads, run.cells[0], f"{runs[1].seconds / run.seconds:.2f}"] for threads, run in runs.items()))


def hard():
    """the largest searches"""
    searches = ["--init 1,1,1 --transfers 3", "--init 1,1,1,1 --transfers 2", "--init 1,1,1,1,1 --transfers 1",
                one_instance("bracha", 7, 2), "--processes 4 --broadcast bracha --byzantine p4 --transfers 1,0,0,1",
                "--processes 4 --byzantine p4 --transfers 1,1,1,2", f"--protocol durable --init 2,0 --transfers 2,1 {EVERY_FAULT}",
                "--protocol fastpay --init 1,0,0 --transfers 1,1,0 --amounts 1 --replicas 4 --byzantine p1,r4 --spec unordered"]
    runs = ((flags, mtcheck(f"explore {flags} --timeout 600 --max-memory 8G")) for flags in searches)
    table(["explore", "time", "memory", "nodes"],
          ([f"`{flags}`", *run.cells, f"{run.result['effort']['nodes']:,}"] for flags, run in runs))


def scaling():
    """time and memory against the bounds; writes docs/img/scaling.svg"""
    reach = {3: 4, 4: 2, 5: 1, 6: 1, 7: 1}
    runs = {f"n = {n}": [(transfers, mtcheck(f"explore --processes {n} --transfers {transfers} --max-memory 8G"))
                         for transfers in range(1, most + 1)] for n, most in reach.items()}
    table(["processes", "transfers", "time", "memory"],
          ([name, transfers, *run.cells] for name, points in runs.items() for transfers, run in points))
    (ROOT / "docs/img/scaling.svg").write_text(scaling_svg(runs))


def projected_speed_up(shard_times, cores):
    """Hands the shards out in their order, each to the first free core."""
    free_at = [0] * cores
    for seconds in shard_times:
        heapq.heapreplace(free_at, free_at[0] + seconds)
    return sum(shard_times) / max(free_at)


def parallel():
    """two threads and two MPI ranks against one, and a projection to more"""
    flags = "explore --processes 5 --transfers 2,2,2,1,1"
    with tempfile.TemporaryDirectory() as folder:
        one = mtcheck(f"{flags} --threads 1 --resume {folder}/journal")
        lines = Path(folder, "journal").read_text().splitlines()[1:]
    runs = {"1 thread": one, "2 threads": mtcheck(flags + " --threads 2"),
            "2 MPI ranks": measure(["mpirun", "-n", 2, MTCHECK, *flags.split()])}
    table([f"`{flags}`", "time", "speed-up"], ([name, run.cells[0], f"{one.seconds / run.seconds:.2f}"] for name, run in runs.items()))
    shard_times = [json.loads(line)["result"]["microseconds"] for line in lines]
    print(f"Projection from {len(shard_times):,} shards: " +
          ", ".join(f"{projected_speed_up(shard_times, cores):.0f} on {cores:,} cores" for cores in (64, 1024)) + ".\n")


def steps():
    """steps a second of fuzz, beside SPIN's random simulation"""
    def rate(n, transfers, runs):
        run = mtcheck(f"fuzz --init {','.join(['5'] * n)} --transfers {transfers} --runs {runs} --seed 1 --threads 1")
        total = run.result["effort"]["steps"]
        return [f"mtcheck, n = {n}, {transfers} transfers", f"{total // runs:,}", f"{total / run.seconds:,.0f}"]

    spin = peers.spin_simulation(["-DN=5", "-DT=3", "-DINIT=5"], 400)
    table(["`fifo` over `ideal`, one core", "steps a run", "steps a second"],
          [rate(8, 10, 6000), rate(8, 170, 600), rate(5, 3, 40000), ["SPIN, n = 5, 3 transfers", "", f"{spin:,.0f}"]])


def soak():
    """correct protocols under many random runs"""
    plans = [("--processes 8 --transfers 4 --broadcast relay --crashes 7", 100_000),
             ("--processes 7 --broadcast bracha --byzantine p6,p7", 100_000),
             (f"--processes 31 --broadcast bracha --byzantine {','.join(f'p{i}' for i in range(22, 32))}", 100),
             (f"--processes 5 --broadcast bracha --byzantine p5 --links {WHEEL}", 10_000),
             (f"--protocol durable --processes 5 --transfers 2 {EVERY_FAULT}", 10_000),
             ("--protocol fastpay --processes 8 --replicas 10 --byzantine p8,r8,r9,r10 --spec unordered", 10_000)]
    runs = ((flags, mtcheck(f"fuzz {flags} --runs {count} --seed 1")) for flags, count in plans)
    table(["fuzz", "verdict", "runs", "steps", "time"],
          ([f"`{flags}`", run.result["verdict"], f"{run.result['runs']:,}", f"{run.result['effort']['steps']:,}", run.cells[0]]
           for flags, run in runs))


def nodes():
    """operations a second on the wall clock, with the example nodes (the table is in docs/nodes.md)"""
    def row(command, seconds=5):
        run = measure([MTCHECK, "fuzz", "--node", command, "--wall-clock", seconds, "--init", "100,100,100",
                       "--transfers", 1_000_000, "--seed", 1, "--json"], cwd=ROOT)
        return [f"`{command}`", f"{run.result['effort']['operations'] / seconds:,.0f}", run.result["verdict"], run.cells[0]]

    table(["node", "operations a second", "verdict", "time with the verdict"],
          map(row, ["python3 examples/nodes/node.py", "node examples/nodes/node.js"]))


def mutant_row(name, flags, kind):
    chosen = f"--{kind} {name}"
    results = [mtcheck(f"fuzz {chosen} {flags} --seed {seed}", codes=(0, 1), repeat=False).result for seed in SEEDS]
    caught = [result for result in results if result["verdict"] == "violated"]
    median = lambda value: f"{statistics.median(map(value, caught)):,.0f}"
    as_short = ""
    if kind == "ledger":
        # A shortest trace for the property that this seed found, in the mutant's small scenario; for any, if that one holds there.
        plain = f"explore {ROOT}/examples/mutants/{name}.toml --engine plain --no-shrink --threads 1"
        operations = lambda flags: mtcheck(plain + flags, codes=(0, 1), repeat=False).result.get("operations")
        shortest = {found: operations(f" --property {found}") or operations("") for found in {result["property"] for result in caught}}
        as_short = sum(result["operations"] <= shortest[result["property"]] for result in caught)
    return [f"`{name}`", len(caught), median(lambda r: r["runs"]), max(r["runs"] for r in caught),
            median(lambda r: r["found"]["steps"]), median(lambda r: r["steps"]), as_short]


def mutants():
    """each mutant on 20 seeds"""
    listed = mtcheck("list", repeat=False).result
    kinds = {name: kind for kind in ["ledger", "broadcast", "protocol"] for name in listed[kind]}
    scenarios = json.loads((ROOT / "tests/mutant_scenarios.json").read_text())
    table(["mutant", "seeds that caught it", "runs to failure, median", "most", "steps found, median", "shrunk, median",
           "seeds with no more operations than `plain`"],
          (mutant_row(name, flags, kinds[name]) for name, flags in scenarios.items()))


def oracle():
    """check on long histories"""
    subprocess.run([BUILD / "tests/oracle_bench"], check=True)
    subprocess.run([sys.executable, "-B", Path(__file__).with_name("recordings.py")], check=True)


def main():
    sections = {section.__name__: section for section in [small, ledger, rumur, users, hard, wall, scaling, parallel, instance, steps, soak, nodes, mutants, oracle]}
    parser = argparse.ArgumentParser(prog="./run bench", formatter_class=argparse.RawDescriptionHelpFormatter,
                                     epilog="\n".join(f"  {name:10}{section.__doc__}" for name, section in sections.items()))
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="those to run (all)")
    parser.add_argument("--dry-run", action="store_true", help="only name them")
    arguments = parser.parse_args()
    for name in arguments.sections or sections:
        if name not in sections:
            parser.error(f"no section '{name}'; use one of: {', '.join(sections)}")
        print(f"## {name}: {sections[name].__doc__}\n", flush=True)
        if not arguments.dry_run:
            sections[name]()


if __name__ == "__main__":
    main()
