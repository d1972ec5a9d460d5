import codecs
import json
import shutil
import subprocess

from support import MTCHECK, ROOT, CliTest

SAVED = ROOT / "tests/compatibility"


class Replay(CliTest):
    def setUp(self):
        super().setUp()
        self.mtcheck("explore", "--ledger", "no-funds-check", "--trace", "t.json", code=1)
        self.text = (self.folder / "t.json").read_text()

    def edited(self, edit):
        trace = json.loads(self.text)
        edit(trace)
        return self.file("edited.json", json.dumps(trace))

    def test_it_recurs_and_shows_what_changed(self):
        self.assertRegex(self.mtcheck("replay", "t.json", code=1).stdout, r"account\.p\d: \d -> -1")

    def test_it_passes_once_the_fault_is_mended(self):
        self.mtcheck("explore", "--ledger", "self-pay-mints", "--byzantine", "p3", "--trace", "t.json", code=1)
        self.assertEqual(self.result("replay", "t.json", "--ledger", "fifo")["verdict"], "passed")

    def test_a_divergence_names_its_step(self):
        result = self.result("replay", self.edited(lambda trace: trace["steps"].pop(0)), code=3)
        self.assertIn("step 1,", result["reason"])

    def test_or_explore_judges_the_code_whatever_became_of_the_steps(self):
        self.assertEqual(self.result("replay", "t.json", "--or-explore", code=1)["notes"], [])

        def rename_a_field(trace):
            trace["steps"][1]["body"]["message"] = {"payee": "p1"}

        for edit, why in [(lambda trace: trace["steps"].pop(0), "diverges at step 1,"), (rename_a_field, "diverges at step 2:"),
                          (lambda trace: trace["steps"].clear(), "did not recur")]:
            for ledger, code, verdict in [("fifo", 0, "holds"), ("no-funds-check", 1, "violated")]:
                result = self.result("replay", self.edited(edit), "--or-explore", "--ledger", ledger, code=code)
                self.assertEqual((result["verdict"], result["command"]), (verdict, "replay"))
                self.assertIn(why, result["notes"][0])

    def test_or_explore_says_unknown_when_its_search_is_cut_short(self):
        large = self.edited(lambda trace: trace.update(steps=[], scenario={"processes": 6, "transfers": 3}))
        self.mtcheck("replay", large, "--or-explore", "--timeout", 0.05, code=3)

    def test_a_trace_of_a_users_ledger_asks_for_the_users_program(self):
        self.refused(["replay", self.edited(lambda trace: trace["scenario"].update(ledger="your-ledger"))], "the program that adds it")

    def test_no_edit_gives_a_correct_process_byzantine_powers(self):
        def forge(trace):
            trace["steps"][1]["step"] = "forged"

        self.assertIn("no Byzantine process", self.result("replay", self.edited(forge), code=3)["reason"])
        crash = self.edited(lambda trace: trace["steps"].insert(0, {"process": "p1", "step": "crash"}))
        self.assertIn("no such crash", self.result("replay", crash, code=3)["reason"])

    def test_a_file_for_another_command_is_named(self):
        self.refused(["check", "t.json"], "use mtcheck replay")
        self.refused(["explore", "t.json"], "a trace is for replay")
        self.refused(["replay", self.file("s.toml", "t = 1")], "A scenario is for explore")

    def test_no_output_overwrites_an_input_or_another_output(self):
        (self.folder / "link.json").symlink_to("t.json")
        for words in ["--html ./t.json", "--history link.json", "--html out --junit out"]:
            self.refused(["replay", "t.json", *words.split()], "would overwrite")
        self.assertEqual((self.folder / "t.json").read_text(), self.text)

    def test_a_damaged_file_is_refused(self):
        self.refused(["replay", self.file("cut.json", self.text[:len(self.text) // 2])], "cut.json:", "truncated")
        self.refused(["replay", self.edited(lambda trace: trace.update(format="mt-trace/2"))], "newer mtcheck")
        self.refused(["replay", self.edited(lambda trace: trace["steps"][2].pop("body"))], "step 3", "body")
        self.refused(["replay", self.file("twice.json", self.text.replace('"reason"', '"property"'))], "duplicate key")
        self.refused(["replay", self.file("deep.json", "[" * 100000)], "deep.json")

    def test_files_as_people_save_them(self):
        for content in [codecs.BOM_UTF8 + self.text.encode(), self.text.encode("utf-16"),
                        self.text.replace("\n", " \r\n\r\n"), self.text.rstrip()]:
            self.assertEqual(self.result("replay", self.file("v.json", content), code=1)["property"], "no-overdraft")


class SavedByARelease(CliTest):
    """Never write these files again: add one for each new version of a format."""

    def test_traces(self):
        traces = sorted(SAVED.glob("mt-trace-1-*.json"))
        self.assertGreater(len(traces), 3)
        for path in traces:
            saved = json.loads(path.read_text())
            result = self.result("replay", path, code=1)
            self.assertEqual((result["property"], result["steps"]), (saved["property"], len(saved["steps"])))

    def test_a_scenario(self):
        self.assertEqual(self.result("suite", SAVED / "scenario-1.toml")["property"], "compliance")

    def test_a_journal(self):
        shutil.copy(SAVED / "mt-resume-1.jsonl", self.folder / "j")
        result = self.result("explore", "--count", "--resume", "j")
        self.assertEqual((result["histories"], result["states"]), (69, 267157))
        self.assertEqual(result["notes"], ["10 finished shards came from j"])

    def test_a_journal_that_cannot_be_trusted(self):
        saved = (SAVED / "mt-resume-1.jsonl").read_text()
        self.file("j", saved.replace('"needs_reads":false', '"needs_reads":true').replace('"histories":1,', '"histories":9,'))
        result = self.result("explore", "--count", "--resume", "j")
        self.assertEqual((result["histories"], result["notes"]), (69, []))
        self.assertIn("10 shards from an earlier release", result["warnings"][0])
        self.mtcheck("explore", "--count", "--resume", "j", "--strict", code=3)

    def test_a_journal_of_another_program(self):
        self.result("explore", "--resume", "j")
        changed = self.file("changed", MTCHECK.read_bytes() + b"\0")
        changed.chmod(0o755)
        again = subprocess.run([changed, "explore", "--resume", "j", "--json"], cwd=self.folder, capture_output=True, check=True)
        self.assertEqual(json.loads(again.stdout)["notes"], ["j has 25 shards from another build of the program, which did not count"])
        self.assertIn("25 finished shards came from j", self.result("explore", "--resume", "j")["notes"])

    def test_a_journal_of_another_node(self):
        scenario = ["explore", "--init", "1,0", "--transfers", "1,0", "--amounts", "1", "--reads", "0", "--resume", "j", "--node"]
        node = f"python3 {ROOT}/examples/nodes/node.py"
        for _ in range(2):
            self.assertNotIn("came from", str(self.result(*scenario, node)["notes"]))
        self.refused([*scenario, node + " again"], "another scenario")
