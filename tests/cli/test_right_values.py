"""Counts that were worked out by brute force from the definitions, and by SPIN."""

from support import CliTest

COUNTED = ["explore", "--count", "--keep-going"]


def flags(init, transfers, amounts, reads):
    return ["--init", init, "--transfers", transfers, "--amounts", amounts, "--reads", reads]


class Histories(CliTest):
    def counts(self, words, violations):
        result = self.result(*COUNTED, *words, code=1 if violations else 0)
        return result["histories"], result["violations"]

    def test_fifo_over_ideal_under_mt(self):
        for row, histories in [(("1,1,1", "1", "1,2", "0"), 69), (("1,1,1", "2", "1,2", "0"), 2647),
                               (("1,1,1,1", "1", "1,2", "0"), 1060), (("1,1", "1", "1", "1"), 165),
                               (("1,1,0", "1,1,0", "1", "1"), 8424), (("2,0,0", "2,1,0", "1,2", "0,0,1"), 356)]:
            with self.subTest(row):
                self.assertEqual(self.counts(flags(*row), 0), (histories, 0))

    def test_the_oracle_alone_agrees(self):
        words = flags("1,1", "1", "1", "1") + ["--without", "monitor,per-process"]
        self.assertEqual(self.counts(words, 0), (165, 0))

    def test_stronger_specifications(self):
        for row, histories, not_causal, not_sequential in [(("1,1", "1", "1", "1"), 165, 0, 4),
                                                           (("1,1,0", "1,1,0", "1", "1"), 8424, 176, 480)]:
            for spec, violations in [("causal", not_causal), ("sequential", not_sequential)]:
                with self.subTest((row, spec)):
                    self.assertEqual(self.counts(flags(*row) + ["--spec", spec], violations), (histories, violations))

    def test_real_time_is_kept(self):
        # p2 may read the old balance after p1's transfer has returned. Only real time forbids that.
        script = ["explore", "--init", "1,0", "--script", "p1 pays p2 1, p2 reads p2", "--spec"]
        self.assertEqual(self.result(*script, "sequential")["verdict"], "holds")
        self.assertEqual(self.result(*script, "linearizable-transfers")["verdict"], "holds")
        self.assertEqual(self.result(*script, "linearizable", code=1)["operations"], 2)
        self.assertEqual(self.result("fuzz", *script[1:], "linearizable", "--seed", 1, code=1)["operations"], 2)

    def test_states_are_those_of_spin(self):
        for words, states in [(["--transfers", 1], 267157), (["--transfers", 2], 26230179),
                              (["--processes", 4], 6099032596)]:
            self.assertEqual(self.result("explore", "--count", *words)["states"], states)

    def test_the_window(self):
        blocked = ["explore", "--window", 2, "--init", "1,0,0", "--transfers", "2,1,0", "--amounts", 1]
        self.assertEqual(self.result(*blocked, code=1)["property"], "agreement")
        weak = flags("3,0,0", "2,1,0", "2,3", "0,0,1") + ["--spec", "unordered"]
        self.assertEqual(self.counts(weak + ["--window", 2], 1), (234, 1))
        self.assertEqual(self.counts(weak, 0), (229, 0))
        one_sender = flags("3,0,0", "2,0,0", "1,2", "0,0,1") + ["--window", 2]
        self.assertEqual(self.counts(one_sender + ["--spec", "unordered"], 0), (204, 0))
        self.assertEqual(self.counts(one_sender, 12), (204, 12))

    def test_overtaking_stays_below_k_and_grows_without_one(self):
        for window, transfers, overtaking in [(1, 4, 0), (2, 4, 1), (3, 4, 2), ("inf", 3, 2), ("inf", 4, 3)]:
            words = flags("4,0", f"{transfers},0", "1", "0") + ["--window", window]
            self.assertEqual(self.result("explore", *words)["overtaking"], overtaking)

    def test_the_cost_of_messages(self):
        self.assertEqual(self.result("explore")["control-integers"], 1)
        self.assertEqual(self.result("explore", "--ledger", "at2")["control-integers"], 5)
        alone = ["explore", "--ledger", "none", "--processes", 4, "--transfers", "1,0,0,0", "--broadcast"]
        self.assertEqual(self.result(*alone, "imbs-raynal")["messages"], 4 + 16)
        self.assertEqual(self.result(*alone, "bracha")["messages"], 4 + 16 + 16)


class Crashes(CliTest):
    def test_fifo_holds_with_all_but_one_crashed(self):
        for broadcast in ["ideal", "relay"]:
            result = self.result("explore", "--broadcast", broadcast, "--crashes", 2)
            self.assertEqual(result["verdict"], "holds")
            self.assertEqual("crash-mid-broadcast" in result["reached"], broadcast == "relay")

    def test_lossy_channels(self):
        lossy = ["explore", "--channels", "lossy", "--broadcast"]
        self.assertEqual(self.result(*lossy, "relay", "--crashes", 1, code=1)["property"], "broadcast-termination-2")
        self.assertEqual(self.result(*lossy, "majority-ack", "--crashes", 1)["verdict"], "holds")
        self.assertEqual(self.result(*lossy, "majority-ack", "--crashes", 2, code=1)["property"], "termination")

    def test_fifo_channels_hide_a_fault_that_needs_overtaking(self):
        words = ["explore", "--ledger", "drops-early", "--init", "2,0", "--transfers", "2,0"]
        self.assertEqual(self.result(*words, code=1)["property"], "agreement")
        self.assertEqual(self.result(*words, "--channels", "fifo")["verdict"], "holds")

    def test_negative_balances(self):
        self.assertEqual(self.result("explore", "--init", "-1,3", "--transfers", 2)["bounds"]["init"], [-1, 3])

    def test_plain_gives_a_shortest_trace_on_any_number_of_threads(self):
        for threads in [1, 2]:
            words = ["explore", "--engine", "plain", "--no-shrink", "--ledger", "no-funds-check", "--threads", threads]
            self.assertEqual(self.result(*words, "--init", "1,0,0", code=1)["steps"], 6)
