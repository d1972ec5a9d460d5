"""mtcheck check and mtcheck compare, end to end."""

import json
import random

from support import ROOT, CliTest

HISTORIES = ROOT / "examples" / "histories"
PAYMENTS = HISTORIES / "payments.jsonl"
STALE = HISTORIES / "stale-read.edn"


def jepsen(*operations):
    """Each operation is (process, balances) or (process, from, to, amount), and returns before the next starts."""
    lines = []
    for process, *what in operations:
        if len(what) == 1:
            f, invoked = "read", "nil"
            returned = "{" + ", ".join(f"{account} {balance}" for account, balance in enumerate(what[0])) + "}"
        else:
            f, invoked = "transfer", "{:from %d, :to %d, :amount %d}" % tuple(what)
            returned = invoked
        lines.append(f"{{:type :invoke, :f :{f}, :value {invoked}, :process {process}}}")
        lines.append(f"{{:type :ok, :f :{f}, :value {returned}, :process {process}}}")
    return "\n".join(lines)


class Check(CliTest):
    def test_the_verdict_follows_the_specification(self):
        self.assertEqual(self.result("check", PAYMENTS)["verdict"], "holds")
        result = self.result("check", PAYMENTS, "--spec", "linearizable", code=1)
        self.assertEqual((result["verdict"], result["property"]), ("violated", "compliance"))
        self.assertEqual((result["process"], result["line"], result["conflict"]), ("p3", 4, [2, 3, 4]))

    def test_the_format_comes_from_the_content(self):
        csv = self.file("history.json", (HISTORIES / "payments.csv").read_text().encode("utf-16"))
        result = self.result("check", csv, "--init", "p1=3,p2=0,p3=0", "--spec", "linearizable", code=1)
        self.assertEqual((result["format"], result["conflict"]), ("csv", [2, 3, 4]))
        self.assertEqual(self.result("check", "-", input=STALE.read_text())["format"], "jepsen-edn")

    def test_the_witness_shows_each_serialization(self):
        text = self.mtcheck("check", PAYMENTS, "--witness").stdout
        self.assertIn("S_p3:\n  line 2: p1 pays p2 3\n  line 4: p3 reads p2 = 3\n  line 3: p2 pays p3 1\n", text)
        witness = self.result("check", PAYMENTS, "--witness")["witness"]
        self.assertEqual([each["process"] for each in witness["serializations"]], ["p1", "p2", "p3"])

    def test_flags_name_the_faulty_processes(self):
        csv = self.file("h.csv", "process,op,account,result\np1,balance,p1,1\n")
        self.mtcheck("check", csv, "--init", "0,1", code=1)
        self.assertIn("p2 pays p1 1 (mock)", self.mtcheck("check", csv, "--init", "0,1", "--byzantine", "p2", "--witness").stdout)
        self.refused(["check", csv, "--init", "0,1", "--crashed", "p7"], "'p7'")

    def test_aborts_can_be_made_to_count(self):
        csv = self.file("h.csv", "process,op,to,amount,result\np1,transfer,p2,1,abort\n")
        self.assertIn("no transfer of the history committed", self.mtcheck("check", csv, "--init", "1,0").stdout)
        self.mtcheck("check", csv, "--init", "1,0", "--aborts", "justified", code=1)

    def test_several_inputs_give_the_worst_code_and_a_line_each(self):
        self.mtcheck("check", PAYMENTS, STALE, "--spec", "linearizable-transfers")
        done = self.mtcheck("check", "missing", STALE, "--spec", "linearizable", "--json", "--junit", "r.xml", code=2)
        self.assertEqual([json.loads(line).get("verdict") for line in done.stdout.splitlines()], [None, "violated"])
        self.assertIn("<failure", (self.folder / "r.xml").read_text())

    def test_bad_input_is_named(self):
        self.refused(["check"], "needs a history")
        self.refused(["check", PAYMENTS, "--spec", "casual"], "causal")
        self.refused(["check", PAYMENTS, "--init", "p1=1,000"], "--init")
        self.refused(["check", self.file("empty", "")], "empty")
        self.refused(["check", self.file("broken", PAYMENTS.read_text().replace('"to":"p3",', '"to":'))], "broken:3:")
        self.refused(["check", self.file("set", "{:type :invoke, :f :add, :value 1, :process 0}")], "set or counter")

    def test_a_spent_budget_is_unknown(self):
        self.assertEqual(self.result("check", PAYMENTS, "--timeout", "1e-9", code=3)["verdict"], "unknown")
        self.assertIn("memory", self.result("check", PAYMENTS, "--max-memory", "1M", code=3)["reason"])

    def test_a_full_disk_does_not_lose_the_verdict(self):
        self.assertIn("holds", self.mtcheck("check", PAYMENTS, "--history", "/dev/full", code=2).stdout)

    def test_it_agrees_with_the_explorer(self):
        self.mtcheck("explore", "--init", "1,1", "--amounts", "1", "--reads", "1", "--spec", "sequential", "--history", "h", code=1)
        self.mtcheck("check", "h", "--spec", "causal")
        self.mtcheck("check", "h", "--spec", "sequential", code=1)


class Jepsen(CliTest):
    def check(self, operations, *flags, code=0):
        return self.result("check", self.file("bank.edn", jepsen(*operations)), *flags, code=code)

    def test_a_stale_read_with_the_right_total_is_cut_down(self):
        dice, balances, operations = random.Random(1), [1000] * 4, []
        for _ in range(300):
            source, target = dice.sample(range(4), 2)
            operations += [(0, list(balances)), (0, source, target, 3)]
            balances[source] -= 3
            balances[target] += 3
        self.check(operations)
        operations[400] = operations[398]
        self.assertEqual(self.check(operations, code=1)["conflict"], [798, 800, 802])

    def test_it_says_that_it_inferred_the_start(self):
        result = self.check([(0, 0, 1, 4), (0, [3, 7])])
        self.assertTrue(result["init_inferred"])
        self.assertIn("account 0 = 7, account 1 = 3", result["notes"][0])
        self.check([(0, 0, 1, 4), (0, [3, 7])], "--init", "0=10", code=1)

    def test_the_first_read_may_have_missed_a_transfer(self):
        self.check([(0, 0, 1, 4), (1, [5, 5]), (1, [1, 9])])
        self.check([(0, 0, 1, 4), (1, [5, 5]), (1, [1, 9])], "--spec", "linearizable", code=1)

    def test_a_violation_never_rests_on_a_guess(self):
        early = [(1, 0, 1, 2**k) for k in range(12)]
        operations = early + [(0, [5000, 5000]), (0, [5001, 4999])]
        self.assertIn("--init", self.check(operations, code=3)["reason"])
        self.check(early + [(0, [5000, 5000]), (0, [5000, 4999])], code=1)
        self.refused(["check", self.file("blind.edn", jepsen(*early))], "--init")

    def test_negative_balances_can_be_allowed(self):
        for operations in [(0, [3, 0]), (0, 0, 1, 5), (0, [-2, 5])], [(0, 0, 1, 5), (0, [-2, 5])]:
            self.assertIn("never below 0", self.check(operations, code=1)["explanation"])
            self.check(operations, "--allow-negative-balances")

    def test_it_converts_to_json_lines(self):
        self.mtcheck("check", STALE, "--history", "h.jsonl")
        self.assertEqual(self.result("check", "h.jsonl", "--spec", "linearizable", code=1)["operations"], 3)


class Compare(CliTest):
    def test_it_separates_each_neighbouring_pair(self):
        for allowing, forbidding, size in [
            ("unordered", "mt", 3),
            ("mt", "causal", 4),
            ("causal", "sequential", 4),
            ("sequential", "linearizable", 2),
            ("mt", "linearizable-transfers", 2),
            ("linearizable-transfers", "linearizable", 2),
        ]:
            with self.subTest(allowing=allowing, forbidding=forbidding):
                self.assertEqual(self.result("compare", allowing, forbidding, "--history", "h", code=1)["operations"], size)
                self.mtcheck("check", "h", "--spec", allowing)
                self.mtcheck("check", "h", "--spec", forbidding, code=1)
                self.mtcheck("compare", allowing, forbidding, "--operations", size - 1)
                self.mtcheck("compare", forbidding, allowing, "--operations", 3)

    def test_it_prints_the_reason_and_the_witness(self):
        text = self.mtcheck("compare", "unordered", "mt", code=1).stdout
        for part in "p1 = 3, p2 = 0", "could have returned 0, 2 or 3", "S_p2:\n  p1 pays p2 2\n":
            self.assertIn(part, text)

    def test_the_bounds_matter(self):
        self.assertEqual(self.result("compare", "unordered", "mt", "--operations", 3, "--amounts", "1", "--processes", 2)["bounds"]["amounts"], [1])
        self.assertEqual(self.result("compare", "mt", "mt+justified", code=1)["operations"], 1)
        self.mtcheck("compare", "causal", "mt", "--timeout", "1e-9", code=3)

    def test_bad_usage_is_named(self):
        self.refused(["compare", "mt"], "two specifications")
        self.refused(["compare", "mt", "sequental"], "sequential")
        self.refused(["compare", "mt", "causal", "--amounts", "0"], "--amounts")
