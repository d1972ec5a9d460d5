import csv
import json
import os
from xml.etree import ElementTree

from support import CliTest

HOSTILE = "=1+1 <script> a&b 50%_x"


class Suite(CliTest):
    def scenario(self, name, **keys):
        return self.file(name, "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))

    def test_the_expected_property_must_be_the_one_that_fails(self):
        self.mtcheck("suite", self.scenario("a.toml", ledger="no-rescan", expect_property="agreement"))
        wrong = self.scenario("a.toml", ledger="no-rescan", expect="violated", expect_property="termination")
        self.assertIn("EXPECTED violated: termination", self.mtcheck("suite", wrong, code=1).stdout)

    def test_random_runs_do_not_meet_an_expected_proof(self):
        self.assertEqual(self.result("suite", self.scenario("a.toml", expect="passed", runs=5))["runs"], 5)
        self.mtcheck("suite", self.scenario("a.toml", expect="holds", command="fuzz", runs=5), code=1)

    def test_unknown_and_bad_scenarios_never_pass(self):
        self.mtcheck("suite", self.scenario("a.toml", processes=6, transfers=3, expect="holds"), "--timeout", 0.05, code=3)
        self.refused(["suite", self.scenario("a.toml", expect="maybe")], "a.toml:1")
        (self.folder / "empty").mkdir()
        self.refused(["suite", "empty"], "no .toml file")

    def test_a_green_row_keeps_its_warnings(self):
        done = self.mtcheck("suite", self.scenario("a.toml", claim="too poor", amounts=[5], expect="holds"))
        self.assertIn("holds (vacuous)", done.stdout)
        self.assertIn("warning: too poor: vacuous", done.stderr)

    def test_junit_and_annotations(self):
        self.scenario("a.toml", claim=HOSTILE, ledger="no-wait", expect="holds")
        self.scenario("b.toml", expect="holds")
        done = self.mtcheck("suite", ".", "--junit", "r.xml", code=1, env={**os.environ, "GITHUB_ACTIONS": "true"})
        self.assertIn("\n::error file=./a.toml,title==1+1 <script> a&b 50%25_x::expected holds", done.stdout)
        cases = ElementTree.parse(self.folder / "r.xml").findall(".//testcase")
        self.assertEqual([(case.get("name"), case[0].tag) for case in cases],
                         [(HOSTILE, "failure"), ("./b.toml", "system-out")])

    def test_junit_names_are_distinct_and_never_empty(self):
        for name, claim in zip("abcde", ["same", "same", "same (2)", "x\ty", "x y"]):
            self.scenario(f"{name}.toml", claim=claim, processes=2)
        names = lambda: [case.get("name") for case in ElementTree.parse(self.folder / "r.xml").findall(".//testcase")]
        self.mtcheck("suite", ".", "--junit", "r.xml")
        self.assertEqual(names(), ["same", "same (3)", "same (2)", "x y", "x y (2)"])
        self.mtcheck("explore", "a.toml", "a.toml", "", "--junit", "r.xml", code=2)
        self.assertEqual(names(), ["a.toml", "a.toml (2)", "unnamed"])

    def test_text_stays_text_in_each_table(self):
        self.scenario("a.toml", claim=HOSTILE)
        table = lambda name: self.mtcheck("suite", "a.toml", "--format", name).stdout
        self.assertEqual(list(csv.reader(table("csv").splitlines()))[1][0], "'" + HOSTILE)
        self.assertIn(r"=1+1 \textless{}script\textgreater{} a\&b 50\%\_x & holds", table("latex"))
        self.assertIn(r"| =1+1 &lt;script> a&amp;b 50%\_x | holds", table("markdown"))

    def test_vary_runs_the_cross_product(self):
        done = self.mtcheck("explore", "--vary", "init=1,1;0,0", "--vary", "ledger=fifo,no-rescan", "--format", "csv", code=1)
        self.assertEqual(list(csv.reader(done.stdout.splitlines())),
                         [["init", "ledger=fifo", "ledger=no-rescan"], ["1,1", "holds", "violated: agreement"],
                          ["0,0", "holds (vacuous)", "holds (vacuous)"]])
        self.refused(["explore", "--vary", "t=0,1", "--vary", "T=2"], "varied twice")
        self.refused(["explore", "--vary", "ledgr=fifo"], "did you mean 'ledger'")
