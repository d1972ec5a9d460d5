"""mtcheck check on files as people bring them, and on recordings of ordinary size."""

import gzip
import json
import os
import pty
import random
import subprocess
import sys

from support import MTCHECK, ROOT, CliTest

sys.path.insert(0, str(ROOT / "tests" / "bench"))
import record  # noqa: E402

CASES = ROOT / "tests" / "cli" / "histories"
HEADER = "process,op,to,amount,account,result,start,end\n"
READ = "{:type :invoke, :process %d, :f :read}\n{:type :ok, :process %d, :f :read, :value %s}\n"


def reads(*values):
    return "".join(READ % (k, k, value) for k, value in enumerate(values))


class Files(CliTest):
    def case(self, name, *flags, code=0):
        return self.result("check", CASES / name, *flags, code=code)

    def test_an_absent_account_holds_nothing(self):
        self.assertEqual(self.case("row-vanishes.edn", code=1)["line"], 6)
        self.case("row-vanishes.edn", "--partial-reads")
        self.case("zero-rows-absent.edn")

    def test_what_jepsen_rejects_is_violated(self):
        self.assertIn("comes to 13", self.case("phantom-key.edn", code=1)["explanation"])
        for wrong in "{0 10, 1 nil}", "{nil 0, 0 10, 1 0}", "nil", "{}", "{0 11, 1 -1}", "{0 10, 1 0, 7 1}":
            for flags in [], ["--init", "0=10"]:
                with self.subTest(wrong=wrong, flags=flags):
                    path = self.file("h.edn", reads("{0 10, 1 0}", wrong, "{0 10, 1 0}"))
                    self.assertEqual(self.result("check", path, *flags, "--history", "h.jsonl", code=1)["line"], 4)
        self.mtcheck("check", self.file("h.edn", reads("{0 10, 1 nil}")), code=1)

    def test_reads_of_no_account_are_no_history(self):
        self.refused(["check", self.file("h.edn", reads("nil", "{}"))], "empty")

    def test_the_first_read_that_goes_wrong_is_blamed(self):
        self.assertEqual(self.case("first-read-wrong.edn", code=1)["line"], 3)
        self.assertEqual(self.case("read-goes-back.edn", code=1)["line"], 66)
        lost = self.case("lost-transfer.edn", code=1)
        self.assertEqual(lost["line"], 6)
        self.assertIn("was lost:\n  line 4", lost["explanation"])
        self.assertIn("though it failed:\n  line 4", self.case("failed-but-applied.edn", code=1)["explanation"])

    def test_no_change_is_offered_for_a_view_that_needs_none(self):
        rows = "p1,balance,,,p1,2,,\np1,transfer,p2,1,,commit,,\np2,balance,,,p1,0,,\np2,transfer,p1,1,,commit,,\n"
        result = self.result("check", self.file("h.csv", HEADER + rows), "--init", "1,1", "--spec", "causal", code=1)
        self.assertEqual(result["line"], 4)
        self.assertNotIn("One change", result["explanation"])

    def test_a_completion_may_name_other_accounts(self):
        self.assertIn("other arguments", " ".join(self.case("completion-names-account.edn")["notes"]))

    def test_an_excerpt_may_lack_a_transfer_but_not_money(self):
        self.assertIn("looks cut", self.case("excerpt.edn", code=3)["reason"])
        self.mtcheck("check", self.file("h.edn", (CASES / "excerpt.edn").read_text().replace("1 6}", "1 7}")), code=1)

    def test_jepsens_text_forms(self):
        self.assertEqual(self.case("history.txt")["format"], "jepsen-text")
        lines = (CASES / "history.txt").read_text().splitlines()
        lines += [":nemesis\t:info\t:start\tnil", "2\t:invoke\t:read\tnil", '2\t:fail\t:read\tnil\t"no {route"',
                  "c1\t:invoke\t:read\tnil", "c1\t:ok\t:read\t{0 5, 1 6}"]
        log = "2026-03-04 10:00:00,001{GMT}\tINFO\t[jepsen test runner] jepsen.core: Running test\n {:total 10 :type :ok}\n"
        log += "".join(f"2026-03-04 10:00:01,001{{GMT}}\tINFO\t[jepsen worker 0] jepsen.util: {line}\n" for line in lines)
        self.assertEqual(self.result("check", self.file("jepsen.log", log), "--init", "6,4", code=1)["line"], 11)

    def test_colour_codes_hide_no_line(self):
        log = "0\t:invoke\t:read\tnil\n0\t:ok\t:read\t{0 6, 1 4}\n0\t:invoke\t:read\tnil\n0\t\x1b[1;32m:ok\x1b[m\x1b[K\t:read\t{0 5, 1 5}\n"
        self.assertEqual(self.result("check", self.file("jepsen.log", log), code=1)["line"], 4)
        self.mtcheck("check", self.file("h.edn", "\x1b[32m" + reads("{0 1}") + "\x1b[0m"))

    def test_init_and_final_read(self):
        setup = "{:type :invoke, :process 0, :f :init}\n{:type :ok, :process 0, :f :init, :value %s}\n"
        final = reads("{0 4, 1 6}").replace(":read", ":final-read")
        self.assertTrue(self.result("check", self.file("h.edn", setup % "nil" + final))["init_inferred"])
        self.assertEqual(self.result("check", self.file("h.edn", setup % "{0 5, 1 5}" + final), code=1)["line"], 4)

    def test_gzip(self):
        text = (CASES / "lost-transfer.edn").read_bytes()
        packed = gzip.compress(text[:100]) + gzip.compress(text[100:])
        self.assertEqual(self.result("check", self.file("h.gz", packed), code=1)["line"], 6)
        self.refused(["check", self.file("cut.gz", packed[:-9])], "cut short")
        self.refused(["check", self.file("twice.gz", gzip.compress(packed))], "compressed")

    def test_renaming(self):
        flags = "--rename debit-acct=from --rename credit-acct=to"
        self.refused(["check", CASES / "other-field-names.edn"], flags)
        self.case("other-field-names.edn", *flags.split())
        self.mtcheck("check", self.file("h.edn", reads("{0 1}").replace(":read", ":scan")), "--rename", ":scan=:read")
        self.mtcheck("check", self.file("h.csv", "User,op,account,result\np1,balance,p1,1\n"), "--init", "1", "--rename", "user=process")
        self.refused(["check", "h.csv", "--rename", "user"], "OLD=NEW")

    def test_a_time_that_is_not_needed_may_be_wrong(self):
        self.assertIn("ends before it starts", self.case("inverted-times.jsonl")["notes"][0])
        for flags in ["--spec", "linearizable"], ["--max-staleness", "5"]:
            self.refused(["check", CASES / "inverted-times.jsonl", *flags], ":2: ")

    def test_letter_case_does_not_split_a_process(self):
        self.refused(["check", CASES / "letter-case.csv", "--init", "alice=5,bob=0"], "'bob'", "'Bob'")
        self.case("letter-case.csv", "--init", "alice=5,bob=0,Bob=0")
        self.refused(["check", self.file("h.csv", "process,op,account,result\nZoë,balance,p1,1\nZOË,balance,p1,1"), "--init", "1"], "ZOË")

    def test_money_with_decimals(self):
        self.case("cents.csv", "--init", "alice=20,bob=0", "--spec", "linearizable", "--history", "h.jsonl")
        self.mtcheck("check", "h.jsonl", "--spec", "linearizable")
        wrong = (CASES / "cents.csv").read_text().replace("7.57", "7.58").replace(",", ";").replace(".", ",")
        text = self.mtcheck("check", self.file("h.csv", wrong), "--init", "alice=20,00;bob=0", code=1).stdout
        for part in "alice pays bob 12,50\n", "alice reads alice = 7,58\n", "7,50 or 7,57":
            self.assertIn(part, text)

    def test_dates_as_spreadsheets_write_them(self):
        def check(paid, read, code):
            rows = f'p1,transfer,p2,1,,commit,"{paid}","{paid}"\np2,balance,,,p2,0,"{read}","{read}"\n'
            return self.mtcheck("check", self.file("h.csv", HEADER + rows), "--init", "1,0", "--spec", "linearizable", code=code)

        for earlier, later in [("2026/03/04", "2026/3/14"), ("14.03.2026", "02.04.2026"), ("4 Mar 2026", "1-Apr-26 9:05"),
                               ("Mar 4, 2026 11:00 AM", "March 4, 2026 1:00 PM"), ("3/14/2026", "4/1/2026"),
                               ("14/3/2026", "1/4/2026"), ("3/4/26 12:10 AM", "3/4/26 1:00")]:
            with self.subTest(earlier=earlier):
                check(earlier, later, 1)
                check(later, earlier, 0)
        self.assertIn("other way round", check("14/3/2026", "3/14/2026", 2).stderr)
        self.assertIn("ambiguous", check("3/4/2026", "4/3/2026", 2).stderr)
        self.assertIn("ambiguous", self.mtcheck("check", "h.csv", "--init", "1,0").stdout)


class Staleness(CliTest):
    def history(self, paid, read):
        return self.file("h.csv", HEADER + f"p1,transfer,p2,1,,commit,{paid},{paid}\np2,balance,,,p2,0,{read},{read}\n"), "--init", "1,0"

    def test_the_reported_staleness_is_met(self):
        for paid, read, staleness, less in [(10, 60, 50, 49), (1.25, 2, 0.75, 0.7499),
                                            ("2026-03-04 10:00:00", "2026-03-04 10:00:00.25", "0.25s", "249ms")]:
            history = self.history(paid, read)
            self.assertEqual(self.result("check", *history)["staleness"], staleness)
            self.mtcheck("check", *history, "--max-staleness", staleness)
            self.assertIn(f"real-time({less})", self.result("check", *history, "--max-staleness", less, code=1)["explanation"])

    def test_a_gap_needs_the_right_unit(self):
        self.refused(["check", *self.history(1, 2), "--max-staleness", "2s"], "no unit")
        self.refused(["check", *self.history("2026-03-04", "2026-03-05"), "--max-staleness", "2"], "needs a unit")
        self.refused(["check", *self.history(1, 2), "--max-staleness", "soon"], "--max-staleness")

    def test_jepsens_times_are_nanoseconds(self):
        records = [("invoke", 0, "transfer"), ("ok", 0, "transfer"), ("invoke", 1, "read"), ("ok", 1, "read")]
        values = {"transfer": {"from": 0, "to": 1, "amount": 1}, "read": [1, 0]}
        lines = [json.dumps({"type": kind, "process": process, "f": f, "value": values[f], "time": k * 10**6})
                 for k, (kind, process, f) in enumerate(records)]
        history = self.file("h.json", "\n".join(lines)), "--init", "1,0"
        self.mtcheck("check", *history, "--max-staleness", "1ms")
        self.mtcheck("check", *history, "--max-staleness", "999us", code=1)

    def test_strict_refuses_a_vacuous_verdict(self):
        self.mtcheck("check", *self.history(1, 2), "--strict")
        self.assertIn("strict", self.result("check", *self.history("", ""), "--max-staleness", 1, "--strict", code=3)["reason"])


class Recordings(CliTest):
    def replicas(self, processes, lag, operations=2000, **more):
        return self.file("run.jsonl", "\n".join(record.replicas(random.Random(1), processes, operations, lag, **more)))

    def bank(self, clients, **more):
        return self.file("run.edn", "\n".join(record.bank(random.Random(1), clients, 1000, **more))), "--init", "0=100"

    def test_replicas_comply(self):
        for processes, lag in (10, 400), (16, 600), (32, 1000):
            with self.subTest(processes=processes):
                self.assertLess(self.result("check", self.replicas(processes, lag))["staleness"], 3 * lag)
        self.mtcheck("check", "run.jsonl", "--max-staleness", 1000, "--aborts", "justified")

    def test_a_lost_credit_is_found(self):
        for processes, lag, flags in (10, 400, ["--max-staleness", 1200]), (16, 600, ["--max-staleness", 1800]), (5, 200, []):
            with self.subTest(processes=processes):
                result = self.result("check", self.replicas(processes, lag, 3000 if flags else 600, bug="lost"), *flags, code=1)
                self.assertEqual(result["process"], "p1")
                self.assertGreater(result["line"], result["operations"] / 2 - lag / 10)

    def test_a_lost_credit_among_small_amounts_is_found(self):
        lines = record.replicas(random.Random(18), 10, 10_000, 400, "lost", funds=25, largest=5)
        result = self.result("check", self.file("run.jsonl", "\n".join(lines)), "--max-staleness", 1200, code=1)
        self.assertEqual((result["process"], result["line"]), ("p1", 5846))

    def test_lines_stand_in_for_times_and_faults_are_covered(self):
        header, *lines = map(json.loads, self.replicas(12, 400).read_text().splitlines())
        untimed = [{key: line[key] for key in line if key not in ("start", "end")} for line in lines]
        self.mtcheck("check", self.file("h.jsonl", "\n".join(map(json.dumps, [header, *untimed]))))
        self.mtcheck("check", "run.jsonl", "--crashed", "p2,p3", "--byzantine", "p4", "--max-staleness", 400)
        skewed = [{**line, "start": line["start"] + 300, "end": line["end"] + 300} if line["process"] == "p5" else line for line in lines]
        self.mtcheck("check", self.file("h.jsonl", "\n".join(map(json.dumps, [header, *skewed]))))
        for line in [line for line in lines if line["result"] == "commit"][::100]:
            line["result"] = "unknown"
        self.mtcheck("check", self.file("h.jsonl", "\n".join(map(json.dumps, [header, *lines]))))

    def test_a_bank_with_many_clients_complies(self):
        self.mtcheck("check", *self.bank(30))
        self.mtcheck("check", *self.bank(50), "--spec", "linearizable")
        self.mtcheck("check", *self.bank(10, burst=100), "--spec", "linearizable")

    def test_one_change_explains_a_bank(self):
        for bug, words in ("twice", "applied twice"), ("lost", "was lost"), ("ghost", "though it failed"):
            with self.subTest(bug=bug):
                result = self.result("check", *self.bank(30, bug=bug), "--spec", "linearizable", code=1)
                self.assertAlmostEqual(result["line"], 1000, delta=150)
                self.assertIn(words, result["explanation"])

    def test_an_unknown_hands_over_what_is_known(self):
        leader, follower = pty.openpty()
        self.addCleanup(os.close, leader)
        done = subprocess.run([MTCHECK, "check", self.replicas(10, 400, 10_000, bug="lost"), "--timeout", "12", "--threads", "1"],
                              stdout=subprocess.PIPE, stderr=follower, text=True, check=False)
        os.close(follower)
        self.assertEqual(done.returncode, 3, done.stdout)
        self.assertIn(b"steps", os.read(leader, 4096))
        self.assertRegex(done.stdout, r"fails under linearizable, at line \d+; --spec linearizable")
        self.assertRegex(done.stdout, r"at most (\d+) stale, at line \d+; --max-staleness \1 shows it")
