"""A trace is told by what matters."""

import json
import re

from support import ROOT, CliTest

LOW_QUORUM = ROOT / "tests/cli/traces/low-quorum.json"
DURABLE = "--init 2,0 --transfers 2,1 --threads 1".split()
ONE_INSTANCE = "--ledger none --processes 4 --byzantine p4 --transfers 0,0,0,1 --threads 1".split()


def lines_of_steps(report):
    return re.search(r"(?ms)^ +\d+\. .*?(?=\n\n)", report).group().splitlines()


def numbers(report):
    return [int(number) for number in re.findall(r"(?m)^ +(\d+)\. ", report)]


class Story(CliTest):
    def told(self, *words):
        """The report, with its lines joined."""
        return " ".join(self.mtcheck(*words, code=1).stdout.split())

    def test_two_quorums_in_a_few_lines(self):
        words = "fuzz --processes 5 --broadcast bracha-low-quorum --byzantine p5 --seed 1".split()
        report = self.mtcheck(*words, "--trace", "t.json", code=1).stdout
        self.assertLessEqual(len(lines_of_steps(report)), 15, report)
        self.assertEqual(len(set(re.findall(r"p\d has p5#1 (Ready\(.*?\)) from", report))), 2, report)

        steps = len(json.loads((self.folder / "t.json").read_text())["steps"])
        self.assertEqual(self.result("replay", "t.json", code=1)["steps"], steps)
        self.assertEqual(numbers(self.mtcheck("replay", "t.json", "--all-steps", code=1).stdout), list(range(1, steps + 1)))

    def test_an_action_has_the_votes_that_it_needed_and_no_others(self):
        report = self.mtcheck("replay", LOW_QUORUM, code=1).stdout
        self.assertEqual(numbers(report), [1, 4, 7, 15, 17, 20, 21, 24, 28])
        self.assertIn("20. p2  on Echo from p2, p3 and p5 (FORGED): sends p5#1 Ready(to: p4, amount: 1) to all\n", report)
        self.assertIn("22 other receipts lead to no action", report)
        self.assertIn("p1 lacks p5#1 Ready(to: p4, amount: 1) from p5 (FORGED), which p3 had at step 28.", report)
        self.assertNotIn("Views", report)
        self.assertIn("Views", self.told("replay", LOW_QUORUM, "--all-steps"))

    def test_votes_that_should_not_have_counted_are_shown(self):
        self.assertRegex(self.told("explore", "--broadcast", "bracha-mixed-votes", *ONE_INSTANCE),
                         r"on p4#1 Ready\(v(\d)\) from [^:]*, and p4#1 Ready\(v(?!\1)\d\) from [^:]*: r-delivers")
        self.assertIn("(FORGED, 2 times)", self.told("explore", "--broadcast", "bracha-counts-repeats", *ONE_INSTANCE))

    def test_what_it_lacks_may_lie_before_the_votes(self):
        self.assertRegex(self.told("explore", "--broadcast", "digest-no-fetch", *ONE_INSTANCE), r"p\d lacks p4#1 Init\(v1\)")

    def test_the_inside_of_a_broadcast_is_told_only_if_it_is_at_fault(self):
        sound = self.told("fuzz", "--ledger", "drops-early", "--broadcast", "bracha", "--seed", 1)
        self.assertIn("stay inside the broadcast", sound)
        self.assertNotRegex(sound, r"sends \S+ Echo")
        faulty = self.told("fuzz", "--broadcast", "bracha-no-amplify", "--processes", 4, "--byzantine", "p4", "--property",
                           "agreement", "--seed", 1)
        self.assertRegex(faulty, r"sends \S+ Echo.* lacks \S+ Ready")

    def test_views_that_did_not_move_are_only_named(self):
        self.assertRegex(self.told("explore", ROOT / "examples/mutants/best-effort.toml"), r"at the end: p\d( p\d=\d)+ Nothing moved at p\d, p\d\.")

    def test_faults_of_the_environment(self):
        for mutant, fault, *patterns in [
                ("acks-before-write", "restarts", "RESTARTS with its disk as at the start", "did not write before its restart"),
                ("reuses-number", "restarts", "RESTARTS before its next send or write"),
                ("never-resends", "drops", "writes to its disk", "it is LOST", r"lacks Copy.*, which was lost at step \d"),
                ("retry-pays-twice", "duplicates", "receives a DUPLICATE of Copy"),
                ("retry-pays-twice", "timeouts", "TIMES OUT on the timer Resend; sends Copy")]:
            report = self.told("explore", "--protocol", mutant, *DURABLE, f"--{fault}", 1)
            for pattern in patterns:
                self.assertRegex(report, pattern)
