import json
import re

from support import CliTest


class Fuzz(CliTest):
    def test_correct_stacks_pass(self):
        wheel = "p1-p2,p2-p3,p3-p4,p4-p1,p1-p5,p2-p5,p3-p5,p4-p5"
        for flags in ["--processes 6 --transfers 4 --crashes 5 --broadcast relay --runs 60",
                      "--processes 5 --transfers 3 --crashes 2 --broadcast majority-ack --channels lossy --runs 60",
                      "--processes 5 --transfers 3 --ledger at2 --byzantine p2 --channels fifo --crashes 1 --runs 100",
                      "--processes 7 --broadcast bracha --byzantine p6,p7 --runs 10",
                      "--processes 6 --broadcast imbs-raynal --byzantine p1 --runs 20",
                      "--processes 4 --transfers 4 --ledger reserving --window inf --spec unordered --crashes 2 --runs 100",
                      f"--processes 5 --broadcast bracha --byzantine p5 --links {wheel} --runs 5"]:
            with self.subTest(flags):
                result = self.result("fuzz", *flags.split(), "--seed", 1)
                self.assertEqual((result["verdict"], result["runs"]), ("passed", int(flags.split()[-1])))
                self.assertIn("commit", result["reached"])

    def test_the_seed_comes_first_and_repeats_the_run(self):
        first = self.mtcheck("fuzz", "--runs", 20).stdout
        seed = re.match(r"seed (\d+)\n", first).group(1)
        again = self.mtcheck("fuzz", "--runs", 20, "--seed", seed).stdout
        self.assertEqual(*[re.sub(r"in [\d.]+ s", "", text) for text in (first, again)])

    def test_a_timeout_passes_only_if_no_runs_were_asked_for(self):
        result = self.result("fuzz", "--timeout", 1)
        self.assertEqual(result["verdict"], "passed")
        self.assertGreater(result["runs"], 0)
        self.assertEqual(self.result("fuzz", "--timeout", 0.1, "--runs", 10**12, code=3)["verdict"], "unknown")

    def test_the_history_of_a_counterexample_fails_check_too(self):
        self.mtcheck("fuzz", "--ledger", "no-wait", "--seed", 1, "--history", "h.jsonl", code=1)
        self.assertEqual(json.loads((self.folder / "h.jsonl").read_text().splitlines()[0])["format"], "mt-history/1")
        self.assertEqual(self.result("check", "h.jsonl", code=1)["verdict"], "violated")
