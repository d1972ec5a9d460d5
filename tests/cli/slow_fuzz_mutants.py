import json

from support import ROOT, CliTest

SCENARIOS = json.loads((ROOT / "tests/mutant_scenarios.json").read_text())


class Mutants(CliTest):
    """The benchmark does this on 20 seeds."""

    def test_each_is_caught_in_a_large_scenario_and_shrunk(self):
        listed = self.result("list")
        for name, flags in SCENARIOS.items():
            for seed in [1, 2]:
                with self.subTest((name, seed)):
                    kind = next(f"--{kind}" for kind in ["ledger", "broadcast", "protocol"] if name in listed[kind])
                    result = self.result("fuzz", kind, name, *flags.split(), "--seed", seed, "--trace", "t.json", code=1)
                    self.assertLessEqual(result["operations"], 2)
                    self.assertEqual(self.result("replay", "t.json", code=1)["property"], result["property"])
