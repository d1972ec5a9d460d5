"""CI also runs these under ThreadSanitizer."""

from support import ROOT, CliTest


class Threads(CliTest):
    def same_on_any_number(self, words, fields, code=0):
        results = [self.result(*words, "--threads", threads, code=code) for threads in (1, 3)]
        self.assertEqual(*[[result[field] for field in fields] for result in results])
        return results[0]

    def test_counts_of_both_engines(self):
        for engine in ["decoupled", "plain"]:
            words = ["explore", "--engine", engine, "--count", "--amounts", 1, "--transfers", "1,1,0", "--crashes", 1]
            self.assertEqual(self.same_on_any_number(words, ["verdict", "histories", "states"])["verdict"], "holds")

    def test_one_shard_on_several_threads(self):
        instance = ["explore", "--ledger", "none", "--processes", 4, "--byzantine", "p4", "--transfers", "0,0,0,1", "--broadcast"]
        self.same_on_any_number([*instance, "bracha", "--count"], ["verdict", "histories", "states"])
        self.same_on_any_number([*instance, "bracha-no-amplify", "--without", "anonymous-votes"], ["property"], code=1)

    def test_violations_are_counted_alike(self):
        words = "explore --count --keep-going --init 1,1 --amounts 1 --reads 1 --spec sequential".split()
        self.assertEqual(self.same_on_any_number(words, ["violations"], code=1)["violations"], 4)

    def test_a_violation_cancels_the_others(self):
        self.same_on_any_number(["explore", "--ledger", "no-rescan", "--transfers", 2], ["property"], code=1)

    def test_one_seed_gives_one_result(self):
        self.same_on_any_number(["fuzz", "--seed", 5, "--runs", 200, "--crashes", 1], ["runs", "effort", "reached"])
        words = ["fuzz", "--seed", 5, "--ledger", "self-pay-mints", "--byzantine", "p3"]
        self.assertGreater(self.same_on_any_number(words, ["runs", "found", "steps", "reason"], code=1)["runs"], 1)

    def test_a_suite(self):
        mutants = [ROOT / f"examples/mutants/{name}.toml" for name in ["no-wait", "no-rescan", "best-effort"]]
        self.assertIn("3 of 3", self.mtcheck("suite", *mutants, "--threads", 3).stdout)
