"""Outside nodes: the examples, and mock_node.py's quirks."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

from support import MTCHECK, ROOT, CliTest

PYTHON = shlex.join([sys.executable, "-B", "-S"])
EXAMPLE = f"{PYTHON} {shlex.quote(str(ROOT / 'examples/nodes/node.py'))}"
JAVASCRIPT = f"node {shlex.quote(str(ROOT / 'examples/nodes/node.js'))}"
DURABLE = f"{PYTHON} {shlex.quote(str(ROOT / 'examples/nodes/durable.py'))}"
DURABLE_JAVASCRIPT = f"node {shlex.quote(str(ROOT / 'examples/nodes/durable.js'))}"

FIRST_ROW = "--init 1,1,1 --transfers 1 --amounts 1,2 --reads 0".split()
FOURTH_ROW = "--init 1,1 --transfers 1 --amounts 1 --reads 1".split()
ONE_PAYMENT = ["--init", "1,1", "--script", "p1 pays p2 1"]


def mock(quirks):
    return f"{PYTHON} {shlex.quote(str(ROOT / 'tests/cli/mock_node.py'))} {quirks}"


class NodeTest(CliTest):
    def explore(self, node, *words, **options):
        return self.result("explore", "--node", node, *words, **options)

    def fuzz(self, node, *words, runs=200, **options):
        return self.result("fuzz", "--node", node, "--seed", 1, "--runs", runs, "--threads", 1, *words, **options)


class Examples(NodeTest):
    def assert_histories_of_fifo(self, node, row, histories):
        self.assertEqual(self.result("explore", *row, "--count")["histories"], histories)
        self.assertEqual(self.explore(node, *row, "--count")["histories"], histories)

    def assert_planted_bug(self, result):
        self.assertEqual((result["property"], result["operations"]), ("no-overdraft", 2))
        self.assertLessEqual(result["steps"], 4)
        self.assertNotIn("flaky", result)

    def test_python_has_the_histories_of_fifo(self):
        self.assert_histories_of_fifo(EXAMPLE, FIRST_ROW, 69)
        self.assert_histories_of_fifo(EXAMPLE, FOURTH_ROW, 165)

    @unittest.skipUnless(shutil.which("node"), "needs Node.js")
    def test_javascript_has_them_too_and_its_bug_is_found(self):
        self.assert_histories_of_fifo(JAVASCRIPT, FOURTH_ROW, 165)
        result = self.fuzz(JAVASCRIPT + " --bug", "--no-shrink", code=1)
        self.assertEqual((result["property"], result.get("flaky")), ("no-overdraft", None))

    def test_explore_finds_the_bug_and_replay_shows_the_fix(self):
        self.assert_planted_bug(self.explore(EXAMPLE + " --bug", "--trace", "bug.json", code=1))
        self.assertEqual(self.result("replay", "bug.json", code=1)["property"], "no-overdraft")
        self.assertEqual(self.result("replay", "bug.json", "--node", EXAMPLE)["verdict"], "passed")

    def test_fuzz_finds_and_shrinks_the_bug(self):
        result = self.fuzz(EXAMPLE + " --bug", code=1)
        self.assert_planted_bug(result)
        self.assertGreater(result["found"]["steps"], result["steps"])

    def test_fuzz_does_so_without_sync(self):
        self.assert_planted_bug(self.fuzz(mock("NoSync --bug"), "--settle", 1, code=1))

    def test_the_correct_node_passes_with_crashes_on_two_threads(self):
        result = self.result("fuzz", "--node", EXAMPLE, "--crashes", 1, "--seed", 1, "--runs", 100, "--threads", 2)
        self.assertEqual((result["verdict"], result["warnings"]), ("passed", []))
        self.assertIn("crash-mid-broadcast", result["reached"])


class Faults(NodeTest):
    def test_a_crash_cuts_the_output_between_two_messages(self):
        scenario = "--transfers 1,0,0 --amounts 1 --reads 0 --crashes 1".split()
        self.assertEqual(self.explore(EXAMPLE, *scenario)["verdict"], "holds")
        self.assertEqual(self.explore(mock("NoRelay"), *scenario, "--no-shrink", code=1)["property"], "agreement")

    def test_twins_spend_twice_over_a_broadcast_for_crashes(self):
        scenario = "--init 0,0,1 --byzantine p3 --transfers 0,0,1 --forged-amounts 1 --reads 0".split()
        for channels in ("reliable", "fifo"):
            result = self.explore(EXAMPLE, *scenario, "--channels", channels, "--no-shrink", code=1)
            self.assertEqual(result["property"], "agreement")
        self.fuzz(EXAMPLE, *scenario, "--trace", "twins.json", code=1)
        story = self.mtcheck("replay", "twins.json", code=1).stdout
        self.assertIn("its copy 1 invokes", story)
        self.assertIn("its copy 2 invokes", story)

    def test_twins_do_not_beat_bracha(self):
        result = self.fuzz(mock("Bracha"), "--init", "1,0,0,1", "--byzantine", "p4", runs=20)
        self.assertIn("equivocation", result["reached"])

    def test_an_error_code_says_whether_the_transfer_may_have_happened(self):
        for error, code in (("13", 0), ("1000", 0), ("2", 0), ("", 0), ('"EPIPE"', 0), ("11", 1), ("22", 1), ("30", 1)):
            with self.subTest(error):
                self.fuzz(mock("Errs"), *ONE_PAYMENT, "--no-shrink", runs=1, code=code, env={**os.environ, "CODE": error})

    def test_an_abort_needs_a_lack_of_funds_and_another_definite_error_does_not(self):
        for error, code in (("14", 1), ("22", 1), ("11", 0)):
            with self.subTest(error):
                self.fuzz(mock("AlwaysErrs"), *ONE_PAYMENT, "--aborts", "justified", "--no-shrink", runs=1, code=code,
                          env={**os.environ, "CODE": error})

    def test_the_environment_has_the_balances_and_t(self):
        scenario = "--init 1,0,0 --transfers 1,0,0 --amounts 1 --reads 0 --crashes 1".split()
        self.assertIn("commit", self.explore(mock("ReadsTheEnvironment"), *scenario)["reached"])

    def test_a_failure_that_does_not_recur_is_flaky(self):
        result = self.fuzz(mock("FailsOnce"), *ONE_PAYMENT, "--history", "first.jsonl", code=1)
        self.assertEqual((result["property"], result["flaky"]), ("termination", True))
        self.assertEqual(json.loads((self.folder / "first.jsonl").read_text().splitlines()[1])["result"], "unknown")


class Snapshots(NodeTest):
    def test_explore_needs_them_and_fuzz_does_not(self):
        for quirk in ("NoSnapshots", "DiesOfSnapshots"):
            self.refused(["explore", "--node", mock(quirk)], "explore needs snapshot and restore")
            self.assertEqual(self.fuzz(mock(quirk), *ONE_PAYMENT, runs=1)["verdict"], "passed")

    def test_explore_refuses_a_snapshot_that_hides_a_bug(self):
        self.refused(["explore", "--node", mock("HidesItsBug"), *FIRST_ROW], "does not behave after restore")

    def test_a_bad_restore_is_no_violation(self):
        node = mock("KeepsAccountsOnRestore")
        self.refused(["explore", "--node", node, *FOURTH_ROW], "does not behave after restore")
        self.assertIn("started new children", self.fuzz(node, *ONE_PAYMENT, runs=2)["notes"][-1])
        self.assertNotIn("started new children", self.fuzz(EXAMPLE, *ONE_PAYMENT, runs=2)["notes"][-1])

    def test_a_node_that_is_still_dying_of_the_probe_is_replaced(self):
        self.fuzz(mock("NoSync DiesSlowlyOfSnapshots"), *ONE_PAYMENT, "--settle", 1, runs=1)

    def test_a_sync_that_overtakes_is_not_taken_for_a_lack_of_snapshots(self):
        for command, quirk in (("explore", "ThreadForEach"), ("fuzz", "ThreadForEach"), ("explore", "SnapshotsBehindTheStep")):
            message = self.mtcheck(command, "--node", mock(quirk), *ONE_PAYMENT, "--threads", 1, code=2).stderr
            self.assertIn("a thread of its own", message)
            self.assertNotIn("needs snapshot", message)

    def test_nor_is_one_that_goes_bad_late(self):
        self.refused(["fuzz", "--node", mock("TiresOfRestoring"), *ONE_PAYMENT, "--threads", 1],
                     "does not behave after restore")

    def test_each_step_is_asked_once_over_both_searches(self):
        result = self.explore(mock("LogsQuestions"), "--init", "1,1", "--amounts", 1, "--transfers", "1,0")
        self.assertIn("reads = 2", result["notes"][-1])
        searched = set((self.folder / "snapshotted").read_text().split())
        self.assertEqual(len(searched), 2)
        transfers = [line for pid in searched for line in (self.folder / f"questions.{pid}").read_text().splitlines()
                     if '"transfer"' in line]
        self.assertGreater(len(transfers), 2)
        self.assertEqual(len(transfers), len(set(transfers)))

    def test_numbered_replies_add_no_states(self):
        plain, numbered = (self.explore(node, *FOURTH_ROW, "--count") for node in (EXAMPLE, mock("NumbersReplies")))
        self.assertEqual(numbered["states"], plain["states"])

    def test_one_counter_for_all_messages_can_be_fuzzed_only(self):
        node = mock("NumbersEverything")
        self.refused(["explore", "--node", node, *ONE_PAYMENT], "a msg_id for another node")
        self.assertEqual(self.fuzz(node, *ONE_PAYMENT, runs=1)["warnings"], [])


class Views(NodeTest):
    def test_looking_at_balances_does_not_disturb_the_run(self):
        result = self.fuzz(mock("WakesWhenRead NoSnapshots"), *ONE_PAYMENT, "--no-shrink", code=1)
        self.assertEqual(result["property"], "termination")

    def test_reads_that_need_messages_are_not_passed_over_in_silence(self):
        node = mock("ReadsByMessage")
        for result in (self.explore(node, *FOURTH_ROW), self.fuzz(node, "--init", "1,1", runs=5)):
            self.assertIn("not checked: agreement, conservation, no-overdraft", result["warnings"][0])
        self.assertIn("not checked", self.explore(node, *ONE_PAYMENT, "--property", "agreement", code=3)["reason"])

    def test_nor_are_they_in_a_replay(self):
        self.fuzz(mock("Errs"), *ONE_PAYMENT, "--no-shrink", "--trace", "lost.json", code=1, env={**os.environ, "CODE": "11"})
        result = self.result("replay", "lost.json", "--node", mock("ReadsByMessage"), code=3)
        self.assertIn("not checked: agreement", result["reason"])

    def test_what_a_node_sends_at_init_arrives(self):
        self.assertIn("commit", self.explore(mock("Greets"), *ONE_PAYMENT)["reached"])
        self.assertIn("commit", self.fuzz(mock("Greets"), *ONE_PAYMENT, runs=5)["reached"])


class HandedOver(NodeTest):
    SMALL = "--init 1,0 --transfers 1,0 --amounts 1 --reads 0".split()
    FAULTS = "--timeouts 1 --drops 1 --duplicates 1 --restarts 1".split()

    def assert_durable(self, node):
        result = self.explore(node, *self.SMALL, *self.FAULTS)
        self.assertEqual((result["verdict"], result["warnings"]), ("holds", []))
        self.assertLessEqual({"timeout", "duplicate", "restart"}, set(result["reached"]))
        result = self.explore(node + " --bug", *self.SMALL, *self.FAULTS, "--trace", "bug.json", code=1)
        self.assertEqual((result["property"], result["operations"]), ("agreement", 1))
        self.assertIn("RESTARTS", self.mtcheck("replay", "bug.json", code=1).stdout)

    def test_python(self):
        self.assert_durable(DURABLE)

    @unittest.skipUnless(shutil.which("node"), "needs Node.js")
    def test_javascript(self):
        self.assert_durable(DURABLE_JAVASCRIPT)

    def test_fuzz_passes_it_and_shrinks_its_bug(self):
        self.assertIn("restart", self.fuzz(DURABLE, "--init", "2,1", "--transfers", 2, *self.FAULTS, runs=30)["reached"])
        result = self.fuzz(DURABLE + " --bug", "--init", "2,1", "--transfers", 2, *self.FAULTS, code=1)
        self.assertEqual((result["operations"], result.get("flaky")), (1, None))

    def test_a_timer_that_is_set_for_ever_hides_no_violation(self):
        for check in (self.explore, self.fuzz):
            self.assertEqual(check(mock("HandsOverATimerInVain"), *ONE_PAYMENT, "--no-shrink", code=1)["property"], "agreement")

    def test_a_node_that_hands_over_nothing_may_lose_messages_but_not_restart(self):
        self.assertEqual(self.explore(EXAMPLE, *self.SMALL, "--drops", 1, "--no-shrink", code=1)["property"], "agreement")
        self.refused(["explore", "--node", EXAMPLE, "--restarts", 1], "needs recover", "--wall-clock")


class OwnTimers(NodeTest):
    def test_a_node_that_they_move_gets_no_verdict(self):
        for quirk, command in (("Gossips", "explore"), ("PaysTwice", "explore"), ("PaysTwice", "fuzz"),
                               ("AppliesInBatches", "explore")):
            with self.subTest(quirk=quirk, command=command):
                done = self.mtcheck(command, "--node", mock(quirk), *ONE_PAYMENT, "--runs", 1, "--no-shrink", code=2,
                                    env={**os.environ, "PERIOD": "2", "MTCHECK_NODE_WAIT": "3"})
                self.assertIn("--wall-clock", done.stderr)

    def test_one_that_is_too_long_to_wait_for_leaves_no_verdict_that_it_could_falsify(self):
        slow = {**os.environ, "PERIOD": "600"}
        for quirk in ("PaysTwice", "Gossips"):
            self.assertIn("--wall-clock", self.explore(mock(quirk), *ONE_PAYMENT, "--no-shrink", code=3, env=slow)["reason"])
        self.assertIn("--wall-clock", self.fuzz(mock("PaysTwice"), *ONE_PAYMENT, runs=1, env=slow)["warnings"][0])

    def test_every_verdict_says_that_it_assumes_none(self):
        for result in (self.explore(EXAMPLE, *ONE_PAYMENT), self.fuzz(EXAMPLE, *ONE_PAYMENT, runs=1),
                       self.explore(EXAMPLE + " --bug", "--no-shrink", "--trace", "bug.json", code=1),
                       self.result("replay", "bug.json", code=1)):
            self.assertIn("no timers of its own", result["notes"][0])


class Misbehaviour(NodeTest):
    def test_each_breach_is_named(self):
        for quirk, fragments in {
            "Exits": ("exited with code 7", "my last words", '"type":"transfer"'),
            "Floods": ("more than 10,000 lines",),
            "EndlessLine": ("more than 16 MiB",),
            "Chatters": ("not JSON", "got a transfer"),
            "AnswersTwice": ("twice",),
            "Misaddresses": ("unknown name 'lin-kv'",),
            "Impersonates": ("its own name as src",),
            "HugeNumber": ("does not fit 64 bits",),
            "NoSync": ("--settle",),
            "SyncsEarly": ("wrote after its step was over",),
        }.items():
            for command in ("explore", "fuzz"):
                with self.subTest(quirk=quirk, command=command):
                    self.refused([command, "--node", mock(quirk), *ONE_PAYMENT, "--threads", 1], "node p1", *fragments)

    def test_a_settle_that_is_too_short_is_no_violation(self):
        self.refused(["fuzz", "--node", mock("Dawdles"), *ONE_PAYMENT, "--settle", 1, "--threads", 1], "raise --settle")

    def test_a_node_that_dies_in_a_smaller_scenario_keeps_its_violation(self):
        result = self.fuzz(mock("NeedsItsBalances WakesWhenRead"), *ONE_PAYMENT, code=1)
        self.assertEqual(result["property"], "termination")

    def test_a_command_that_does_not_exist(self):
        self.refused(["fuzz", "--node", "./no-such-node"], "exited with code 127", "not found")

    def test_a_hang_ends_with_the_wait_or_with_the_budget(self):
        words = ["fuzz", "--node", mock("Hangs"), *ONE_PAYMENT, "--threads", 1]
        self.assertIn("hangs", self.mtcheck(*words, code=2, env={**os.environ, "MTCHECK_NODE_WAIT": "1"}).stderr)
        self.assertIn("time limit", self.result(*words, "--timeout", 0.5, code=3)["reason"])


class Offspring(NodeTest):
    def survivors(self):
        pids = (self.folder / "pids").read_text().split()
        self.assertTrue(pids)
        return [pid for pid in pids if Path("/proc", pid).exists()]

    def wait_until(self, condition):
        for _ in range(3000):
            if condition():
                return
            time.sleep(0.01)
        self.fail("waited in vain")

    def test_none_outlives_a_verdict(self):
        self.fuzz(mock("Breeds"), *ONE_PAYMENT, runs=1)
        self.assertEqual(self.survivors(), [])

    def test_none_outlives_a_signal(self):
        for number, code in ((signal.SIGINT, 3), (signal.SIGTERM, 3), (signal.SIGKILL, -9)):
            with self.subTest(number.name), subprocess.Popen(
                    [MTCHECK, "explore", "--node", mock("Breeds Hangs"), *ONE_PAYMENT], cwd=self.folder,
                    stdout=subprocess.DEVNULL, start_new_session=True) as mtcheck:
                self.wait_until((self.folder / "hanging").exists)
                self.assertTrue(self.survivors())
                os.killpg(mtcheck.pid, number)  # as a terminal does
                self.assertEqual(mtcheck.wait(), code)
                self.wait_until(lambda: not self.survivors())
                (self.folder / "hanging").unlink()
