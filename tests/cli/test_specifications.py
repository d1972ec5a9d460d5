"""Specification files, under each command."""

import json
import shutil
from xml.etree import ElementTree

from support import ROOT, CliTest

SPECS = ROOT / "examples" / "specifications"
PAYMENTS = ROOT / "examples" / "histories" / "payments.jsonl"
SMALL = ["--init", "1,0", "--transfers", "1,0", "--amounts", "1", "--reads", "0,1"]


class SpecificationFiles(CliTest):
    def test_each_variant_differs_from_mt_as_it_says(self):
        for allowing, forbidding, size in [
            ("mt", SPECS / "fresh-reads.toml", 2),
            ("mt", SPECS / "bounded-staleness.toml", 2),
            (SPECS / "bounded-staleness.toml", SPECS / "fresh-reads.toml", 2),
            (SPECS / "backward-reads.toml", "mt", 3),
            (SPECS / "per-payee.toml", "mt", 3),
            ("unordered", SPECS / "per-payee.toml", 3),
            (SPECS / "credit-limit.toml", "mt", 1),
            (SPECS / "own-reads.toml", "mt", 1),
            ("mt", SPECS / "guerraoui.toml", 1),
        ]:
            with self.subTest(allowing=allowing, forbidding=forbidding):
                self.assertEqual(self.result("compare", allowing, forbidding, "--history", "h", code=1)["operations"], size)
                self.mtcheck("check", "h", "--spec", allowing)
                self.mtcheck("check", "h", "--spec", forbidding, code=1)

    def test_an_explanation_names_only_the_rule_that_it_needs(self):
        spec = self.file("two.toml", 'extends = "mt"\nrespects = ["read ; real-time ; transfer", "transfer ; real-time ; read"]'.encode("utf-16"))
        text = self.result("check", PAYMENTS, "--spec", spec, code=1)["explanation"]
        self.assertIn('needs the rule "transfer ; real-time ; read"', text)
        self.assertNotIn('"read ;', text)

    def test_a_path_is_relative_to_its_scenario_and_a_trace_carries_the_file(self):
        (self.folder / "Study").mkdir()
        shutil.copy(SPECS / "fresh-reads.toml", self.folder / "Study" / "Base.toml")
        self.file("Study/Mine.toml", 'extends = "Base.toml"')
        self.file("Study/scenario.toml", 'spec = "Mine.toml"\nexpect = "violated"')
        self.mtcheck("suite", "Study/scenario.toml", *SMALL)
        self.mtcheck("fuzz", "Study/scenario.toml", *SMALL, "--seed", 1, "--runs", 200, code=1)
        self.mtcheck("explore", "Study/scenario.toml", *SMALL, "--trace", "t.json", code=1)
        shutil.rmtree(self.folder / "Study")
        self.assertIn("needs the rule", self.mtcheck("replay", "t.json", "--html", "t.html", code=1).stdout)
        self.mtcheck("replay", "t.json", "--spec", "mt")

    def test_bad_files_are_named(self):
        self.refused(["explore", "--spec", SPECS / "bounded-staleness.toml"], "no clock")
        self.refused(["check", PAYMENTS, "--spec", self.file("loop.toml", 'extends = "loop.toml"')], "circle")
        self.refused(["explore", "--spec", self.file("bad.toml", 'respects = ["raed"]')], "bad.toml:1:14:", "'read'")

    def test_no_overdraft_follows_the_credit(self):
        flags = ["--ledger", "no-funds-check", "--init", "1,1,1", "--amounts", "1,2", "--property", "no-overdraft"]
        scenario = ROOT / "examples" / "mutants" / "no-funds-check.toml"
        self.mtcheck("explore", scenario, *flags, "--transfers", "2", code=1)
        self.mtcheck("explore", scenario, *flags, "--transfers", "2,1,0", "--spec", self.file("inf.toml", 'extends = "mt"\ncredit = inf'))
        self.mtcheck("explore", scenario, *flags, "--transfers", "2,1,0", "--spec", SPECS / "credit-limit.toml")

    def test_check_varies_the_specification(self):
        vary = ["check", PAYMENTS, "--vary", f"spec=mt,causal,linearizable,{SPECS / 'fresh-reads.toml'}"]
        self.assertRegex(self.mtcheck(*vary, code=1).stdout, r"holds +holds +violated \(line 4\) +violated \(line 4\) +causal\n")
        lines = self.mtcheck(*vary, "--json", code=1).stdout.splitlines()
        self.assertEqual([json.loads(line)["spec"] for line in lines], ["mt", "causal", "linearizable", "fresh-reads"])
        self.refused(["check", PAYMENTS, "--vary", "init=1,2"], "spec=")


class Nesting(CliTest):
    def test_it_draws_only_the_nearest_edges(self):
        twin = self.file("twin.toml", 'name = "<twin>"\nrespects = ["process-order"]')
        result = self.result("compare", "linearizable", "unordered", "mt", twin, "--operations", 3, "--processes", 2, "--svg", "n.svg")
        self.assertEqual([(pair["allows"], pair["forbids"]) for pair in result["pairs"] if pair["edge"]],
                         [("unordered", "mt"), ("mt", "linearizable")])
        texts = list(ElementTree.parse(self.folder / "n.svg").getroot().itertext())
        self.assertIn("mt = <twin>", texts)
        self.assertIn("  p1 pays p2 2", texts)
        self.assertIn("unknown", self.mtcheck("compare", "mt", "causal", "sequential", "--timeout", "1e-9", code=3).stdout)

    def test_faults_are_included_on_request(self):
        bounds = ["--operations", 2, "--processes", 2]
        fresh = SPECS / "fresh-reads.toml"
        self.mtcheck("compare", fresh, "linearizable", "--operations", 1)
        self.assertIn("--crashed --unknown", self.mtcheck("compare", "sequential", "mt", *bounds, "--crashed", "--unknown").stdout)
        counts = [self.result("compare", "causal", "mt", *bounds, *flags)["histories"] for flags in ([], ["--crashed"], ["--byzantine"], ["--unknown"])]
        self.assertLess(counts[0], min(counts[1:]))
        # Only a crashed process may do without a transfer that real time puts before its read.
        late = self.file("late.toml", 'extends = "mt"\nshared = "everything"\nrespects = ["transfer ; real-time ; read"]')
        self.mtcheck("compare", fresh, late, *bounds)
        self.assertIn("p2 crashed", self.mtcheck("compare", fresh, late, *bounds, "--crashed", code=1).stdout)
