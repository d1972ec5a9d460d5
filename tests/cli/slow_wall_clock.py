"""fuzz --wall-clock. No test depends on how many operations fit into a run."""

import json
import os
from pathlib import Path

from support import CliTest
from test_node import DURABLE, EXAMPLE, mock

ONE_TRANSFER = "--init 1,0 --transfers 1,0 --amounts 1".split()


class WallClockTest(CliTest):
    def environment(self, **variables):
        return {**os.environ, "TMPDIR": str(self.folder), **{name: str(value) for name, value in variables.items()}}

    def fuzz(self, node, *words, seconds=0.3, code=0, **variables):
        return self.result("fuzz", "--node", node, "--wall-clock", seconds, "--seed", 1, *words, code=code,
                           env=self.environment(**variables))

    def history(self, name):
        return [json.loads(line) for line in (self.folder / name).read_text().splitlines()]


class Runs(WallClockTest):
    def test_a_node_without_sync_passes_and_its_history_is_saved_and_drawn(self):
        result = self.fuzz(mock("NoSync NoSnapshots"), "--runs", 2, "--history", "run.jsonl", "--html", "run.html")
        self.assertEqual((result["verdict"], result["runs"], result["warnings"]), ("passed", 2, []))
        self.assertEqual((result["bounds"]["wall-clock"], result["bounds"]["transfers"]), (0.3, [6, 6, 6]))
        self.assertEqual(self.result("check", "run.jsonl")["verdict"], "holds")
        self.assertIn("line 2", (self.folder / "run.html").read_text())
        self.assertEqual(list(self.folder.glob("mtcheck-*")), [])

    def test_a_script_is_followed_to_its_end(self):
        self.fuzz(EXAMPLE, "--init", "3,0", "--script", "p1 pays p2 2, p1 pays p2 2, p1 pays p2 1", "--history", "run.jsonl",
                  seconds=0.01)
        self.assertEqual([line["result"] for line in self.history("run.jsonl") if line.get("op") == "transfer"],
                         ["commit", "abort", "commit"])

    def test_duplicates_and_crashes_keep_to_their_bounds(self):
        for channels in ("reliable", "fifo"):
            result = self.fuzz(EXAMPLE, "--init", "9,9,9", "--crashes", 1, "--duplicates", 1, "--channels", channels,
                               "--history", "run.jsonl", seconds=1)
            self.assertIn(result["faults"]["duplicates"], (1, 2, 3))
            self.assertEqual((result["faults"]["drops"], result["faults"]["restarts"]), (0, 0))
            self.assertEqual((result["faults"]["crashes"], len(self.history("run.jsonl")[0]["crashed"])), (1, 1))

    def test_another_node_may_answer_a_client(self):
        self.assertIn("read", self.fuzz(mock("Forwards"), "--transfers", 0)["reached"])


class Restarts(WallClockTest):
    FAULTS = "--init 5,5 --drops 2 --duplicates 2 --restarts 1".split()

    def test_a_folder_outlives_its_node(self):
        faults = self.fuzz(DURABLE, *self.FAULTS, seconds=1)["faults"]
        self.assertEqual(faults["restarts"], 2)

    def test_a_node_that_keeps_nothing_there_is_caught(self):
        self.fuzz(EXAMPLE, "--init", "99,99", "--restarts", 3, seconds=1, code=1, MTCHECK_NODE_WAIT=3)


class Timers(WallClockTest):
    def test_gossip_that_is_slower_than_the_run_is_waited_for(self):
        self.assertIn("commit", self.fuzz(mock("Gossips"), *ONE_TRANSFER, "--drops", 1, PERIOD=0.5)["reached"])

    def test_a_retry_that_is_slower_than_the_run_is_provoked(self):
        for faults in ((), ("--drops", 1)):
            result = self.fuzz(mock("PaysTwice"), *ONE_TRANSFER, *faults, code=1, PERIOD=1)
            self.assertEqual(result["property"], "no-overdraft")


class Verdicts(WallClockTest):
    def test_a_loss_without_a_retry_breaks_agreement_and_the_run_is_kept(self):
        result = self.fuzz(EXAMPLE, *ONE_TRANSFER, "--drops", 1, "--svg", "run.svg", code=1, MTCHECK_NODE_WAIT=3)
        self.assertEqual(result["property"], "agreement")
        kept = Path(result["notes"][-1].split()[-1])
        self.assertEqual(sorted(path.name for path in kept.iterdir()), ["faults.txt", "history.jsonl", "p1", "p2"])
        self.assertIn("dropped", (kept / "faults.txt").read_text())
        self.assertIn("pays p2 1", (self.folder / "run.svg").read_text())

    def test_the_oracle_finds_what_the_last_reads_hide(self):
        result = self.fuzz(mock("ForgetsReads"), "--init", "1,0", "--script", "p1 pays p2 1, p1 reads p1", code=1)
        self.assertEqual(result["property"], "compliance")
        self.assertIn("p1 reads p1 = 1", result["reason"])

    def test_an_operation_that_never_returns(self):
        self.assertEqual(self.fuzz(mock("Hangs"), *ONE_TRANSFER, code=1, MTCHECK_NODE_WAIT=3)["property"], "termination")

    def test_one_that_a_restart_cuts_off_is_unknown(self):
        self.fuzz(mock("Hangs"), *ONE_TRANSFER, "--restarts", 1, "--history", "run.jsonl", seconds=1)
        self.assertEqual([line["result"] for line in self.history("run.jsonl") if line.get("op") == "transfer"], ["unknown"])

    def test_nodes_that_are_still_changing_get_no_verdict(self):
        result = self.fuzz(mock("NeverRests"), *ONE_TRANSFER, "--property", "agreement", code=3, MTCHECK_NODE_WAIT=3)
        self.assertIn("after the faults stopped", result["reason"])

    def test_the_time_limit_ends_a_run(self):
        self.assertIn("time limit", self.fuzz(EXAMPLE, "--timeout", 0.3, seconds=600, code=3)["reason"])


class BadInput(WallClockTest):
    def test_scenarios(self):
        for words, fragment in ((["fuzz", "--wall-clock", 1], "only a node"),
                                (["fuzz", "--node", EXAMPLE, "--wall-clock", "soon"], "not a number of seconds"),
                                (["fuzz", "--node", EXAMPLE, "--wall-clock", "nan"], "not a number of seconds"),
                                (["fuzz", "--node", EXAMPLE, "--wall-clock", 1, "--byzantine", "p3"], "no process is Byzantine"),
                                (["explore", "--node", EXAMPLE, "--wall-clock", 1], "only fuzz")):
            with self.subTest(fragment):
                self.refused(words, fragment)

    def test_nodes(self):
        for quirk, fragment in {"Exits": "my last words", "Chatters": "not JSON", "EndlessLine": "more than 16 MiB",
                                "Misaddresses": "unknown name 'lin-kv'", "Impersonates": "its own name as src"}.items():
            with self.subTest(quirk):
                done = self.mtcheck("fuzz", "--node", mock(quirk), *ONE_TRANSFER, "--wall-clock", 5, code=2, env=self.environment())
                self.assertIn(fragment, done.stderr)
