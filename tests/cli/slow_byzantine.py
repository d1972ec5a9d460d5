from support import CliTest

WHEEL = "p1-p2,p2-p3,p3-p4,p4-p1,p1-p5,p2-p5,p3-p5,p4-p5"
RING = "p1-p2,p2-p3,p3-p4,p4-p5,p5-p1"


def one_instance(broadcast, n):
    return ["explore", "--ledger", "none", "--broadcast", broadcast, "--processes", n, "--byzantine", f"p{n}",
            "--transfers", "0," * (n - 1) + "1"]


class OneInstance(CliTest):
    def test_those_that_hold(self):
        for broadcast, n in [("bracha", 4), ("bracha", 5), ("bracha-low-quorum", 4), ("imbs-raynal", 6)]:
            with self.subTest((broadcast, n)):
                result = self.result(*one_instance(broadcast, n))
                self.assertEqual(result["verdict"], "holds")
                self.assertLessEqual({"delivery", "equivocation"}, set(result["reached"]))

    def test_those_that_fail(self):
        for broadcast, n, two_values in [("bracha-low-quorum", 5, True), ("imbs-raynal", 5, True),
                                         ("bracha-no-amplify", 4, False), ("imbs-raynal-one-witness", 6, False)]:
            with self.subTest((broadcast, n)):
                result = self.result(*one_instance(broadcast, n), "--keep-going", code=1)
                self.assertEqual(result["property"], "broadcast-termination-2")
                self.assertEqual("two-values-delivered" in result["reached"], two_values)

    def test_states_are_those_of_the_peer_model(self):
        self.assertEqual(self.result(*one_instance("bracha", 4), "--count")["states"], 1192837120)

    def test_unbounded_counters_are_caught_in_little_memory(self):
        for transfers in ["0,0,0,1", "1,0,0,0"]:
            words = one_instance("bracha-counts-repeats", 4) + ["--transfers", transfers, "--max-memory", "512M"]
            self.assertIn("FORGED", self.mtcheck(*words, code=1).stdout)


class Payments(CliTest):
    def test_over_ideal(self):
        result = self.result("explore", "--processes", 4, "--byzantine", "p4", "--transfers", "1,1,1,2")
        self.assertEqual(result["bounds"]["forged-amounts"], [1, 2, 0, -1, 2**63 - 1])
        self.assertLessEqual({"forgery", "waited-for-order", "waited-for-funds"}, set(result["reached"]))

    def test_over_bracha_in_layers_and_whole(self):
        stack = ["explore", "--broadcast", "bracha", "--processes", 4, "--byzantine", "p4", "--transfers"]
        for transfers in ["0,0,0,1", "1,0,0,0"]:
            self.assertIn("apart", self.result(*stack, transfers)["notes"][0])
            whole = self.result(*stack, transfers, "--without", "layers", "--forged-amounts", "1,-1")
            self.assertEqual(whole["notes"], [])

    def test_one_of_three_is_too_many(self):
        result = self.result("explore", "--broadcast", "bracha", "--byzantine", "p3", code=1)
        self.assertIn("t < n/3", result["warnings"][0])


class Flooding(CliTest):
    def flood(self, links, byzantine, code):
        return self.result("explore", "--ledger", "none", "--processes", 5, "--transfers", "1,0,0,0,0", "--links", links,
                           "--byzantine", byzantine, code=code)

    def test_a_wheel_holds_wherever_the_byzantine_relay_is(self):
        for byzantine in ["p2", "p3", "p5"]:
            result = self.flood(WHEEL, byzantine, 0)
            self.assertEqual((result["connectivity"], result["warnings"]), (3, []))
            self.assertIn("forgery", result["reached"])

    def test_a_ring_fails(self):
        result = self.flood(RING, "p3", 1)
        self.assertEqual(result["connectivity"], 2)
        self.assertIn("2t+1", result["warnings"][0])

    def test_too_low_a_tolerance_lets_a_forged_flood_through(self):
        words = ["--ledger", "none", "--processes", 5, "--transfers", "1,0,0,0,0", "--links", WHEEL, "--byzantine", "p5"]
        result = self.result("explore", *words, "--t", 0, "--property", "broadcast-validity", code=1)
        self.assertEqual(result["property"], "broadcast-validity")
