import json
import shutil

from support import ROOT, CliTest

EXAMPLES = ROOT / "examples"


class Examples(CliTest):
    def test_each_claim_of_the_paper_agrees(self):
        lines = self.mtcheck("suite", EXAMPLES / "paper", *EXAMPLES.glob("*.toml"), "--json").stdout.splitlines()
        self.assertGreater(len(lines), 25)
        for result in map(json.loads, lines):
            self.assertTrue(result["agrees"])
            self.assertFalse([warning for warning in result["warnings"] if "vacuous" in warning], result["claim"])

    def test_flipping_one_expectation_fails_the_suite(self):
        shutil.copy(EXAMPLES / "paper/01-lemma-1.toml", self.folder)
        self.file("flipped.toml", (EXAMPLES / "paper/04-theorem-1.toml").read_text().replace('"holds"', '"violated"'))
        self.assertIn("1 of 2 scenarios as expected", self.mtcheck("suite", ".", code=1).stdout)

    def test_every_mutant_is_caught_by_a_trace_that_replays(self):
        kinds = self.result("list")
        mutants = [name for kind in ["ledger", "broadcast", "protocol"] for name, text in kinds[kind].items() if "mutant" in text]
        self.assertEqual(len(mutants), 29)
        self.mtcheck("suite", *[EXAMPLES / f"mutants/{name}.toml" for name in mutants])
        for name in mutants:
            with self.subTest(name):
                found = self.result("explore", EXAMPLES / f"mutants/{name}.toml", "--trace", "t.json", code=1)
                again = self.result("replay", "t.json", code=1)
                self.assertEqual((again["property"], again["steps"]), (found["property"], found["steps"]))
