"""--html in headless Chromium, and --svg."""

import json
import random
import shlex
import sys
from xml.etree import ElementTree

from browser import Browser, find_chromium
from support import ROOT, CliTest

DROPS_EARLY = ROOT / "examples/traces/drops-early.json"
LOW_QUORUM = ROOT / "tests/cli/traces/low-quorum.json"
HOSTILE_NAMES = ["<script>", "a&b", "=1+1", "50%_x", "</script>", "<!--", "'\"><i>", "{title}", "&lt;", "]]>"]


def history(init, operations):
    return "".join(json.dumps(line) + "\n" for line in [{"format": "mt-history/1", "init": init}, *operations])


def pays(process, to, amount):
    return {"process": process, "op": "transfer", "to": to, "amount": amount, "result": "commit"}


def reads(process, account, result):
    return {"process": process, "op": "balance", "account": account, "result": result}


def long_history(length, wrong_read_at=None):
    """A sequential run. Returns it with its final balances. Operation k, from 0, stands on line k + 2."""
    chance = random.Random(1)
    init = dict.fromkeys(["ann", "bob", "cat", "dan"], 100)
    balances, operations = dict(init), []
    for at in range(length):
        process, other = chance.sample(sorted(init), 2)
        amount = chance.randint(1, 9)
        if at == wrong_read_at:
            operations.append(reads(process, other, 999))
        elif chance.random() < 0.4 or amount > balances[process]:
            operations.append(reads(process, other, balances[other]))
        else:
            operations.append(pays(process, other, amount))
            balances[process] -= amount
            balances[other] += amount
        operations[-1].update(start=10 * at, end=10 * at + 5)
    return history(init, operations), balances


def hostile_history(last_read):
    payments = [pays(name, HOSTILE_NAMES[0], 1) for name in HOSTILE_NAMES[1:]]
    return history(dict.fromkeys(HOSTILE_NAMES, 1), [*payments, reads(HOSTILE_NAMES[0], "a&b", last_read)])


class Page(CliTest):
    @classmethod
    def setUpClass(cls):
        program = find_chromium()
        if program is None:
            raise RuntimeError("these tests need Chromium; install it, or set MTCHECK_CHROMIUM")
        cls.browser = Browser(program)
        cls.addClassCleanup(cls.browser.close)

    def open(self, *words, code):
        self.page = self.folder / "page.html"
        self.mtcheck(*words, "--html", self.page, code=code)
        self.browser.open(self.page)

    def tearDown(self):
        self.browser.evaluate("0")  # collects what the page has reported
        self.assertEqual(self.browser.problems, [])
        self.assertEqual(self.browser.requests, [self.page.as_uri()])

    def text(self, selector):
        return "\n".join(self.browser.each(selector))

    def count(self, selector):
        return len(self.browser.each(selector))

    def table(self, selector):
        return [row for row in self.browser.each(f"{selector} tr", "[...e.cells].map(c => c.textContent)") if row]

    def after(self, *keys):
        self.browser.press(*keys)
        return self.text("#event-title")

    def cursor_is_in_sight(self):
        head, viewport, cursor = (self.browser.each(each, "e.getBoundingClientRect().toJSON()")[0]
                                  for each in ("#head-bar", "#viewport", "#rows .cursor"))
        return head["bottom"] - 1 <= cursor["top"] < cursor["bottom"] <= viewport["bottom"] + 1

    def test_keys_step_through_a_trace_from_its_failure(self):
        self.open("replay", DROPS_EARLY, code=1)
        self.assertEqual(self.text("#headline"), "violated: agreement")
        self.assertIn("p2, which is correct, never will", self.text("#reason"))
        self.assertEqual(self.text("#rows .current .alarm"), "agreement fails here")
        self.assertEqual(self.after("ArrowDown"), "End")
        self.assertEqual(self.after("ArrowUp", "k"), "Step 5")
        self.assertEqual(self.table("#views tbody"), [["p1", "0", "2", ""], ["p2", "1", "1", "waiting: p1#1"]])
        self.assertEqual(self.after("Home", "ArrowLeft"), "Step 1")
        self.assertEqual(self.after("j"), "Step 2")
        self.assertEqual(self.table("#views tbody"), [["p1", "1 → 2", "1 → 0", ""], ["p2", "1", "1", ""]])
        self.assertIn("account.p1: 1 -> 2", self.text("#changes"))
        self.assertEqual(self.after("f"), "End")
        self.assertEqual([self.count(f"#rows .{each}") for each in ("operation", "waiting", "message")], [2, 1, 4])

    def test_clicks_select_a_row_or_an_entry_of_a_serialization(self):
        self.open("replay", DROPS_EARLY, code=1)
        self.browser.click("#rows .action", 3)
        self.assertEqual(self.after(), "Step 4")
        self.browser.click("#next")
        self.assertEqual(self.after(), "Step 5")
        self.browser.click("#orders button", 0)
        self.assertEqual(self.text("#orders [aria-pressed=true]"), "Sp1")
        self.assertEqual(self.table("#order tbody"),
                         [["at the start", "1", "1"], ["p2 pays p1 1", "2", "0"], ["p1 pays p2 2", "0", "2"]])
        self.browser.click("#order tr[data-event]", 1)
        self.assertEqual(self.text("#action"), "p1 invokes transfer(p2, 2)")

    def test_the_read_that_cannot_be_explained_is_marked(self):
        self.open("explore", "--ledger", "no-wait", "--script", "p1 pays p2 1,p1 reads p2", "--threads", 1, code=1)
        self.assertEqual(self.text("#action"), "p1 invokes balance(p2)")
        self.assertIn("It could have returned", self.text("#reason"))
        order = [row[0] for row in self.table("#order tbody")]
        self.assertEqual(order[1:], [self.text("#order .failing .text"), "p1 pays p2 1"])
        self.browser.press("c")
        self.assertEqual(self.text("#action"), "p1 invokes transfer(p2, 1)")

    def test_a_crash_is_drawn(self):
        self.open("explore", "--broadcast", "best-effort", "--crashes", 1, "--threads", 1, code=1)
        self.assertEqual(self.count("#rows .crash"), 1)
        self.assertIn("crashed", self.text("#views"))

    def test_votes_fold_into_their_actions(self):
        self.open("replay", LOW_QUORUM, code=1)
        self.assertEqual(self.browser.each("#rows .number"), "1 4 7 15 17 20 21 24 28 end".split())
        self.assertEqual([self.count(f"#rows .{each}") for each in ("message", "forged")], [10, 9])
        self.assertEqual(self.count("#views-section, #orders-section, #rows .amount"), 0)
        self.assertIn("p1 has p5#1 Ready(to: p4, amount: 2) from p3 and p4.", self.text("#reason"))
        self.assertIn("22 other receipts", self.text("#action"))
        self.assertEqual(self.after("k", "k"), "Step 24")
        self.assertEqual(self.text("#action"), "p3 on Echo from p1, p4 and p5 (FORGED)")
        self.assertEqual(self.after("b", "k"), "Step 23")
        self.browser.click("#fold")
        self.assertEqual(self.after(), "Step 24")
        self.open("replay", LOW_QUORUM, "--all-steps", code=1)
        self.assertEqual(self.after("k"), "Step 41")

    def test_faults_of_the_environment_have_their_symbols(self):
        for mutant, fault, symbols in [("acks-before-write", "restarts", ["restart", "disk"]), ("never-resends", "drops", ["lost"]),
                                       ("retry-pays-twice", "duplicates", ["duplicate"]), ("retry-pays-twice", "timeouts", ["timeout"])]:
            self.open("explore", "--protocol", mutant, "--init", "2,0", "--transfers", "2,1", f"--{fault}", 1, "--threads", 1, code=1)
            for symbol in symbols:
                self.assertGreater(min(self.count(f"#rows .{symbol}"), self.count(f"#head .{symbol}")), 0, symbol)

    def test_replicas_have_lanes_and_no_accounts(self):
        self.open("replay", ROOT / "tests/compatibility/mt-trace-1-signed.json", code=1)
        self.assertEqual(self.browser.each("#head .name")[-4:], ["r1", "r2", "r3", "r4"])
        self.assertNotRegex(self.text("#views thead, #order thead, #orders"), r"r\d")
        self.assertGreater(self.count("#rows .overheard"), 0)

    def test_a_ledger_over_a_real_broadcast_starts_folded(self):
        self.open("fuzz", "--ledger", "drops-early", "--broadcast", "bracha", "--seed", 1, "--threads", 1, code=1)
        self.assertEqual(self.count("#rows .delivery"), self.text("#rows .result").count("r-delivers"))
        self.assertEqual(self.count("#rows .message"), 0)
        self.browser.press("/", *"echo(", "Enter")
        self.assertIn("Echo(", self.text("#event"))

    def test_a_replay_that_passes_is_drawn_without_a_failure(self):
        self.open("replay", DROPS_EARLY, "--ledger", "drops-early", "--property", "conservation", code=0)
        self.assertEqual(self.after("f"), "Step 1")
        self.assertEqual(self.count("#failure, #to-failure, #rows .failing"), 0)

    def test_a_flaky_failure_has_its_reason_and_no_diagram(self):
        node = shlex.join([sys.executable, "-B", "-S", str(ROOT / "tests/cli/mock_node.py"), "FailsOnce"])
        self.open("fuzz", "--node", node, "--init", "1,1", "--script", "p1 pays p2 1", "--seed", 1, "--threads", 1, code=1)
        self.assertEqual(self.text("#failure-title"), "Why termination fails")
        self.assertIn("Its first history", self.text("#output"))
        self.assertEqual(self.count("#viewport, #controls"), 0)

    def test_a_long_history_keeps_the_document_small(self):
        text, balances = long_history(10_000)
        self.open("check", self.file("long.jsonl", text), code=0)
        self.assertEqual(self.after("PageDown"), "Line 22")
        self.assertEqual(self.after("End"), "Line 10001")
        self.assertTrue(self.cursor_is_in_sight())
        self.assertLess(self.count("body *"), 2000)
        self.browser.scroll("#order-viewport", 10**7)
        self.assertEqual(self.table("#order tbody")[-1][1:], [str(amount) for amount in balances.values()])
        self.browser.scroll("#viewport", 100_000)
        self.browser.click("#viewport")
        self.assertAlmostEqual(int(self.text("#rows .current .number")), 3700, delta=100)
        self.assertEqual(self.after("/", *"line 7000", "Enter"), "Line 7000")

    def test_a_history_that_is_too_long_is_cut_around_its_failure(self):
        self.open("check", self.file("long.jsonl", long_history(30_000, wrong_read_at=29_000)[0]), code=1)
        self.assertEqual(self.after(), "Line 29002")
        self.assertTrue(self.cursor_is_in_sight())
        self.assertIn("999", self.text("#views .current"))
        self.assertIn("only line 5002 to line 30001 are shown", self.text("#caption"))
        self.assertEqual(self.after("Home"), "Line 5002")

    def test_a_violated_history_shows_the_balances_that_lead_up_to_it(self):
        operations = [pays("a", "b", 2), reads("a", "b", 1), reads("a", "a", 9)]
        self.open("check", self.file("h.jsonl", history({"a": 3, "b": 0}, operations)), code=1)
        self.assertIn("without line 3 and the reads", self.text("#origin"))
        self.assertEqual(self.table("#order tbody"), [["at the start", "3", "0"], ["a pays b 2", "1", "2"]])

    def test_clients_get_lanes_and_shared_accounts_get_columns(self):
        self.open("check", ROOT / "examples/histories/stale-read.edn", "--spec", "linearizable", code=1)
        lanes = self.browser.each("#head .name", "[e.getBoundingClientRect().x, e.textContent]")
        self.assertEqual([name for _, name in sorted(lanes)], ["account 0", "account 1", "client 0", "client 1"])
        self.assertEqual(self.table("#views"), [["by", "account 0", "account 1", ""], ["client 1", "10", "0", ""]])

    def test_large_amounts_stay_exact(self):
        large = 2**53 + 1
        self.open("check", self.file("large.jsonl", history({"a": large, "b": 0}, [pays("a", "b", large)])), code=0)
        self.assertEqual(self.table("#order tbody")[-1][1:], ["0", str(large)])

    def test_a_suite_is_one_page_that_opens_at_what_failed(self):
        self.file("1.toml", 'claim = "fifo holds"\nprocesses = 2\nexpect = "holds"\n')
        self.file("2.toml", 'claim = "<b>caught</b>"\nledger = "drops-early"\nexpect = "violated"\n')
        self.file("3.toml", 'claim = "missed"\nledger = "no-wait"\nexpect = "holds"\n')
        self.file("4.toml", 'ledger = "fifa"\n')
        self.open("suite", ".", code=2)
        self.assertEqual([row[:3] for row in self.table("#results")],
                         [["ok", "fifo holds", "holds"], ["ok", "<b>caught</b>", "violated: agreement"],
                          ["FAILS", "missed", "violated: compliance"], ["FAILS", "./4.toml", "error"]])
        self.assertEqual(self.text("#headline"), "expected holds; got violated: compliance")
        self.browser.press("[")
        self.assertEqual(self.text("#rows .alarm"), "agreement fails here")
        self.browser.click("#results tr", 0)
        self.browser.press("ArrowDown", "b")
        self.assertEqual(self.count("#viewport"), 0)
        self.assertIn("in every run within these bounds", self.text("#output"))

    def test_each_of_several_inputs_is_listed(self):
        self.open("check", ROOT / "examples/histories/payments.jsonl", "missing.jsonl", code=2)
        self.assertEqual([row[2] for row in self.table("#results")], ["holds", "error"])
        self.assertIn("missing.jsonl", self.text("#headline"))

    def test_hostile_names_stay_text(self):
        for last_read, code in ((0, 0), (7, 1)):
            self.open("check", self.file("<i>.jsonl", hostile_history(last_read)), code=code)
            self.assertEqual(self.browser.evaluate("document.querySelectorAll('script, i').length"), 2)
            self.assertEqual(self.browser.each("#rows .action")[:-1], [f"{name} pays <script> 1" for name in HOSTILE_NAMES[1:]])
            self.assertEqual(self.table("#views thead")[0][1:-1], HOSTILE_NAMES)
            self.assertIn("<script> reads a&b", self.text("#reason" if code else "#rows"))

    def test_the_dark_scheme_keeps_text_readable(self):
        self.open("replay", DROPS_EARLY, code=1)
        self.addCleanup(self.browser.prefer, "light")
        for scheme, sign in (("light", 1), ("dark", -1)):
            self.browser.prefer(scheme)
            paper, ink = (self.browser.each(selector, f"getComputedStyle(e).{colour}.match(/\\d+/g)[1]")[0]
                          for selector, colour in (("body", "backgroundColor"), ("#rows .action", "fill")))
            self.assertGreater(sign * (int(paper) - int(ink)), 180, scheme)


class Svg(CliTest):
    def draw(self, *words, code):
        self.mtcheck(*words, "--svg", "out.svg", code=code)
        return ElementTree.parse(self.folder / "out.svg").getroot()

    @staticmethod
    def texts(svg):
        return [text.text for text in svg.findall(".//{*}text")]

    def test_hostile_names_stay_text(self):
        svg = self.draw("check", self.file("<i>.jsonl", hostile_history(7)), code=1)
        self.assertLessEqual({f"{name} pays <script> 1" for name in HOSTILE_NAMES[1:]}, set(self.texts(svg)))
        self.assertEqual([title.text for title in svg.findall(".//{*}title")][1:], HOSTILE_NAMES)
        self.assertEqual({element.tag.split("}")[1] for element in svg.iter()},
                         {"svg", "title", "style", "g", "text", "rect", "path", "circle"})

    def test_a_long_name_is_cut_between_characters(self):
        name = "é口" * 200 + "7"
        svg = self.draw("check", self.file("h.jsonl", history({name: 1, "b": 0}, [pays(name, "b", 2)])), code=1)
        self.assertRegex("\n".join(self.texts(svg)), "(?m)^[é口]+…[é口]+7 pays b 2$")
        self.assertNotIn("\ufffd", "".join(self.texts(svg)))

    def test_a_verdict_without_a_run_replaces_an_old_diagram(self):
        self.file("out.svg", "old")
        self.assertEqual(self.texts(self.draw("explore", "--processes", 2, code=0)),
                         ["holds: in every run within these bounds", "There is nothing to draw."])

    def test_it_takes_one_input(self):
        self.refused(["replay", DROPS_EARLY, DROPS_EARLY, "--svg", "out.svg"], "--svg holds one result")

    def test_a_file_that_cannot_be_written_is_reported(self):
        for option in ("--svg", "--html"):
            self.refused(["replay", DROPS_EARLY, option, "no/such/file"], option, "no/such/file")

    def test_the_picture_in_the_readme_is_current(self):
        self.draw("explore", "--ledger", "drops-early", "--threads", 1, code=1)
        self.assertEqual((self.folder / "out.svg").read_text(), (ROOT / "docs/img/counterexample.svg").read_text(),
                         "run: mtcheck explore --ledger drops-early --threads 1 --svg docs/img/counterexample.svg")
