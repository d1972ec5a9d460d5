"""Ranks on this machine, over loopback."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

from slow_budgets import MANY_SHARDS, wait_until
from support import MPI_ENVIRONMENT, MTCHECK, ROOT, CliTest

# MPI as the standard allows it to be, through its profiling interface.
UNBUFFERED = """
int MPI_Send(const void* b, int n, MPI_Datatype d, int to, int tag, MPI_Comm c) { return PMPI_Ssend(b, n, d, to, tag, c); }
int MPI_Isend(const void* b, int n, MPI_Datatype d, int to, int tag, MPI_Comm c, MPI_Request* r) {
  return PMPI_Issend(b, n, d, to, tag, c, r);
}"""
UNTHREADED = """
int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
  return PMPI_Init_thread(argc, argv, MPI_THREAD_SINGLE, provided);
}"""


class Mpi(CliTest):
    launcher = ()

    def use_mpi(self, source):
        subprocess.run(["mpicc", "-shared", "-fPIC", self.file("mpi.c", "#include <mpi.h>" + source), "-o", "mpi.so"],
                       cwd=self.folder, check=True)
        self.launcher = ["-x", f"LD_PRELOAD={self.folder}/mpi.so"]

    def start(self, *words):
        return subprocess.Popen(["mpirun", "-n", "3", *self.launcher, MTCHECK, *map(str, words), "--json"], cwd=self.folder, text=True,
                                env=MPI_ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                stderr=subprocess.PIPE)

    def on_ranks(self, *words, code=0):
        with self.start(*words) as job:
            try:
                out, errors = job.communicate(timeout=300)
            finally:
                job.terminate()
        self.assertEqual(job.returncode, code, out + errors)
        return json.loads(out) if out else errors

    def test_counts(self):
        result = self.on_ranks("explore", "--count", "--transfers", 2)
        self.assertEqual((result["histories"], result["states"]), (2647, 26230179))

    def test_a_violation_stops_everyone(self):
        result = self.on_ranks("explore", "--ledger", "no-rescan", "--processes", 5, "--transfers", 2, code=1)
        self.assertEqual(result["property"], "agreement")

    def test_a_search_in_layers(self):
        self.assertEqual(self.on_ranks("explore", ROOT / "examples/byzantine.toml")["verdict"], "holds")
        self.assertEqual(self.on_ranks("explore", ROOT / "examples/mutants/best-effort.toml", code=1)["verdict"], "violated")

    def test_one_seed_gives_one_result(self):
        words = ["fuzz", "--seed", 5, "--ledger", "self-pay-mints", "--byzantine", "p3"]
        ranks, threads = self.on_ranks(*words, code=1), self.result(*words, code=1)
        self.assertEqual(*[(result["runs"], result["found"], result["reason"]) for result in (ranks, threads)])

    def test_bad_input_is_reported_once(self):
        self.assertEqual(self.on_ranks("explore", "--resume", "nowhere/j", code=2).count("mtcheck: "), 1)

    def test_no_send_needs_a_buffer(self):
        self.use_mpi(UNBUFFERED)
        self.test_counts()
        self.test_a_violation_stops_everyone()
        self.test_one_seed_gives_one_result()
        self.test_bad_input_is_reported_once()

    def test_an_mpi_without_threads_is_refused(self):
        self.use_mpi(UNTHREADED)
        self.assertIn("MPI_THREAD_FUNNELED", self.on_ranks("explore", code=2))

    def test_without_the_mpi_build_only_a_shared_search_is_refused(self):
        alone = shutil.copy(MTCHECK, self.folder)
        for variable, value, words, code in [("PMIX_RANK", "0", "--version", 0), ("PMIX_RANK", "0", "explore", 0),
                                             ("PMIX_RANK", "1", "list", 0), ("PMIX_RANK", "1", "fuzz --help", 0),
                                             ("PMIX_RANK", "1", "explore", 2), ("PMI_SIZE", "2", "fuzz", 2)]:
            done = subprocess.run([alone, *words.split()], env={variable: value}, capture_output=True, text=True, check=False)
            self.assertEqual((done.returncode, "-mpi is missing" in done.stderr), (code, code == 2), (value, words))

    def test_a_lost_rank_gives_no_verdict_and_the_journal_goes_on(self):
        journal = self.folder / "journal"
        with self.start(*MANY_SHARDS, "--without", "symmetry", "--resume", journal) as job:
            wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 20)
            ranks = Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()
            os.kill(int(ranks[-1]), signal.SIGKILL)
            out, _ = job.communicate(timeout=300)
        self.assertNotEqual(job.returncode, 0)
        self.assertNotIn("holds", out)
        self.assertEqual(self.on_ranks(*MANY_SHARDS, "--resume", journal)["states"], self.result(*MANY_SHARDS)["states"])

    def test_the_slurm_job(self):
        environment = {**MPI_ENVIRONMENT, "SLURM_NTASKS": "2", "PATH": f"{MTCHECK.parent}:{os.environ['PATH']}"}
        done = subprocess.run(["bash", ROOT / "examples/slurm.sh", ROOT / "examples/crash.toml"], cwd=self.folder,
                              env=environment, capture_output=True, text=True, check=True)
        self.assertEqual(json.loads(done.stdout)["verdict"], "holds")
