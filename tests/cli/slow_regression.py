"""A mutant's trace as the regression test of the protocol that it was made from."""

import json

from support import ROOT, CliTest

# By the start of a mutant's name. The first that fits counts.
ORIGINALS = {"ledger": {"at2-": "at2", "": "fifo"},
             "broadcast": {"bracha-": "bracha", "imbs-raynal-": "imbs-raynal", "signed-echo-": "signed-echo",
                           "digest-": "digest-bracha", "": "relay"},
             "protocol": {"fastpay-": "fastpay", "": "durable"}}


class Regression(CliTest):
    def test_each_trace_fails_on_its_mutant_and_holds_on_the_original(self):
        listed = self.result("list")
        mutants = [(kind, name) for kind in ORIGINALS for name, text in listed.get(kind, {}).items() if "mutant" in text]
        self.assertEqual({name for _, name in mutants}, {path.stem for path in (ROOT / "examples/mutants").glob("*.toml")})
        for kind, name in mutants:
            with self.subTest(name):
                self.mtcheck("explore", ROOT / f"examples/mutants/{name}.toml", "--threads", 1, "--trace", "t.json", code=1)
                saved = json.loads((self.folder / "t.json").read_text())
                again = self.result("replay", "t.json", "--or-explore", code=1)
                self.assertEqual((again["property"], again["steps"]), (saved["property"], len(saved["steps"])))
                original = next(original for start, original in ORIGINALS[kind].items() if name.startswith(start))
                self.assertEqual(self.result("replay", "t.json", "--or-explore", f"--{kind}", original)["verdict"], "holds")
