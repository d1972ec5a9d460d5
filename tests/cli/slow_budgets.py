"""A search that is cut short says unknown, and one that is killed can go on."""

import json
import os
import pty
import resource
import signal
import subprocess
import time

from support import MTCHECK, CliTest

ENDLESS = ["explore", "--processes", "6", "--transfers", "4"]
UNDIVIDED = [*ENDLESS, "--without", "shards"]
MANY_SHARDS = ["explore", "--count", "--processes", "4", "--transfers", "2,1,1,1", "--threads", "1"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


class Budgets(CliTest):
    def test_time(self):
        for engine in ["decoupled", "plain"]:
            result = self.result(*ENDLESS, "--engine", engine, "--timeout", 0.3, "--count", code=3)
            self.assertIn("time limit", result["reason"])
            self.assertNotIn("histories", result)

    def test_memory(self):
        for engine in ["decoupled", "plain"]:
            self.assertIn("memory limit", self.result(*UNDIVIDED, "--engine", engine, "--max-memory", "24M", code=3)["reason"])

    def test_a_limit_of_the_system_is_no_crash(self):
        limit = lambda: resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))
        self.assertIn("memory", self.result(*UNDIVIDED, code=3, preexec_fn=limit)["reason"])

    def test_a_search_that_does_not_fit_is_sharded(self):
        words = ["explore", "--engine", "plain", "--threads", 1, "--count", "--transfers", "2,2,1"]
        whole = self.result(*words)
        tight = self.result(*words, "--max-memory", "40M")
        self.assertEqual((whole["effort"]["shards"], tight["effort"]["shards"]), (1, 125))
        self.assertEqual((whole["histories"], whole["states"]), (tight["histories"], tight["states"]))

    def test_a_shard_that_does_not_fit_is_split_again(self):
        words = ["explore", "--init", "2,2,2", "--amounts", 1, "--transfers", 3, "--count", "--threads", 1]
        whole = self.result(*words)
        tight = self.result(*words, "--max-memory", "24M", "--resume", "journal")
        self.assertGreater(tight["effort"]["shards"], whole["effort"]["shards"])
        resumed = self.result(*words, "--resume", "journal")
        self.assertIn(f"{tight['effort']['shards']} finished shards", resumed["notes"][0])
        for result in [tight, resumed]:
            self.assertEqual((result["histories"], result["states"]), (whole["histories"], whole["states"]))

    def test_progress_on_a_terminal_and_ctrl_c(self):
        terminal, device = pty.openpty()
        with subprocess.Popen([MTCHECK, *ENDLESS], stdout=subprocess.PIPE, stderr=device, text=True) as search:
            self.assertRegex(os.read(terminal, 1000).decode(), r"\d+ s, [\d,]+ nodes?, \d+ MiB")
            search.send_signal(signal.SIGINT)
            self.assertRegex(search.communicate()[0], r"(?s)^unknown: interrupted.*searched +[\d,]+ nodes")
        self.assertEqual(search.returncode, 3)
        os.close(terminal)
        os.close(device)

    def test_no_progress_in_a_pipe(self):
        self.assertEqual(self.mtcheck(*ENDLESS, "--timeout", 0.6, code=3).stderr, "")


class Resume(CliTest):
    def test_a_killed_run_goes_on_to_the_same_result(self):
        journal = self.folder / "journal"
        with subprocess.Popen([MTCHECK, *MANY_SHARDS, "--resume", journal], stdout=subprocess.DEVNULL) as search:
            wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 20)
            search.kill()
        journal.write_bytes(journal.read_bytes()[:-7])  # as if the kill tore the last line
        resumed, unbroken = self.result(*MANY_SHARDS, "--resume", journal), self.result(*MANY_SHARDS)
        self.assertIn("came from", resumed["notes"][0])
        for field in ["verdict", "histories", "states", "reached"]:
            self.assertEqual(resumed[field], unbroken[field])
        for line in journal.read_text().splitlines():
            json.loads(line)

    def test_another_scenario_is_refused_and_no_file_is_harmed(self):
        self.mtcheck("explore", "--resume", "journal")
        self.refused(["explore", "--ledger", "no-wait", "--resume", "journal"], "another scenario", "fifo")
        notes = self.file("notes.txt", "not a journal")
        self.refused(["explore", "--resume", notes], "notes.txt:1")
        self.assertEqual(notes.read_text(), "not a journal")

    def test_a_violation_is_found_again(self):
        for _ in range(2):
            self.mtcheck("explore", "--ledger", "no-rescan", "--resume", "journal", code=1)

    def test_a_part_says_that_it_is_one(self):
        self.assertIn("part 2/3 of the search only", self.mtcheck("explore", "--shard", "2/3").stdout)
