"""Scenario files and flags, clean and not."""

import codecs

from support import CliTest

CLEAN = 'init = [2, 0, 1]\nledger = "fifo"\ntransfers = [1, 1, 0]\nforged-values = 1\n'


class Reading(CliTest):
    def bounds(self, content, *flags):
        return self.result("explore", self.file("s.toml", content), *flags)["bounds"]

    def test_files_as_people_save_them(self):
        expected = self.bounds(CLEAN)
        self.assertEqual(expected["init"], [2, 0, 1])
        for content in [codecs.BOM_UTF8 + CLEAN.encode(), CLEAN.encode("utf-16"), CLEAN.replace("\n", "\r\n"),
                        "\n\n" + CLEAN.replace("\n", "  \n\n"), CLEAN.rstrip(), CLEAN.upper(),
                        CLEAN.replace("forged-values", "forged_values"), CLEAN.replace("[2,", "[2.0,"),
                        "# caf\xe9\n".encode("latin-1") + CLEAN.encode()]:
            with self.subTest(content):
                self.assertEqual(self.bounds(content), expected)

    def test_a_flag_overrides_the_file(self):
        self.assertEqual(self.bounds(CLEAN, "--init", "1,1,0", "--ledger=at2")["init"], [1, 1, 0])

    def test_a_script_fixes_the_operations(self):
        script = 'init = [3, 0, 0]\nscript = ["p1 pays p2 3", "p1 pays p3 1", "p3 reads p1"]\n'
        result = self.result("explore", self.file("s.toml", script), "--count")
        # p1 stops after 0, 1 or 2 operations. p3 reads nothing, 3, or (once p1 has paid) 0.
        self.assertEqual(result["histories"], 2 + 3 + 3)

    def test_the_adversary_knows_the_amounts_of_a_script(self):
        bounds = self.bounds('init = [7, 0, 0]\nbyzantine = ["p3"]\nscript = ["p1 pays p2 7"]\n')
        self.assertEqual(bounds["forged-amounts"], [1, 2, 7, 0, -1, 2**63 - 1])

    def test_a_vacuous_run_warns(self):
        self.assertIn("vacuous", self.result("explore", "--init", "0,0")["warnings"][0])
        self.assertEqual(self.result("explore")["warnings"], [])


class Refusals(CliTest):
    def test_a_bad_file_names_the_place_and_the_mend(self):
        for content, *fragments in [
            ("", "s.toml", "empty"),
            ("# crashes = 1\n", "s.toml", "empty"),
            ("\ncrashs = 1", "s.toml:2", "did you mean 'crashes'"),
            ("transfers = [1, 2]", "s.toml:1", "2 values for 3 processes"),
            ('ledger = "fifi"', "s.toml:1", "did you mean 'fifo'"),
            ('property = ["agrement"]', "s.toml:1", "did you mean 'agreement'"),
            ("t = 1\nt = 2", "s.toml:2", "redefine"),
            ("t = 1\nT = 2", "duplicate key"),
            ("amounts = [1.5]", "s.toml:1", "not a whole number"),
            ("init = [1, -2]", "sum must be positive"),
            ("[bounds]\nt = 1", "flat keys"),
            ("ledger = fifo", "s.toml:1", "double quotes"),
            ("init = " + "[" * 5000, "s.toml:1"),
            ("a" + ".a" * 100000 + " = 1", "nested too deeply"),
            ('script = ["p1 gives p2 1"]', "p1 pays p2 3"),
            ("processes = 4\ninit = [1, 1]", "s.toml:2", "processes is 4"),
        ]:
            with self.subTest(content[:40]):
                self.refused(["explore", self.file("s.toml", content)], *fragments)

    def test_a_bad_flag(self):
        for words, fragment in [("--crashs 1", "did you mean '--crashes'"), ("--crashes 3", "at most 2"),
                                ("--settle 5", "only a node"), ("--init 1 1 1", "with commas"),
                                ("--init p1=3,p2=0", "the values alone"),
                                ("--byzantine p4", "use p1 to p3"), ("--init 1,000", "ambiguous"),
                                ("--processes 64", "from 1 to 63"), ("--amounts 99999999999999999999", "out of range"),
                                ("--timeout soon", "--timeout"), ("--max-memory 4X", "512M"), ("--shard 3/2", "--shard"),
                                ("--engine fast", "decoupled"), ("--links p1-p1", "itself"), ("--init", "--init"),
                                ("--ledger none --property agreement", "needs a ledger"), ("missing.toml", "missing.toml")]:
            with self.subTest(words):
                self.refused(["explore", *words.split()], fragment)
        self.refused(["explor"], "did you mean 'explore'")
        self.refused([], "Usage")

    def test_the_exit_code_of_several_inputs(self):
        good, bad = self.file("good.toml", CLEAN), self.file("bad.toml", 'ledger = "no-wait"')
        self.assertEqual(len(self.mtcheck("explore", good, bad, "--json", code=1).stdout.splitlines()), 2)
        self.assertIn("violated", self.mtcheck("explore", "missing.toml", bad, code=2).stdout)

    def test_an_unwritable_file_does_not_lose_the_verdict(self):
        for path in ["nowhere/t.json", "/dev/full"]:
            done = self.mtcheck("explore", "--ledger", "no-wait", "--trace", path, code=2)
            self.assertIn("violated: compliance", done.stdout)
            self.assertIn(path, done.stderr)
