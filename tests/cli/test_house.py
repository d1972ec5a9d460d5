"""The rules of the source tree."""

import re
import unittest

from support import ROOT

LAYERS = ["src", "properties", "generators", "checker"]
PROTOCOLS = re.compile(r"src/(ledger|broadcast|mutants)/")


def includes(layer):
    for path in (ROOT / layer).rglob("*.?pp"):
        for included in re.findall(r'^#include (["<].*[">])', path.read_text(), re.MULTILINE):
            yield path, included


class House(unittest.TestCase):
    def test_includes_point_downward(self):
        seen = 0
        for height, layer in enumerate(LAYERS):
            for path, included in includes(layer):
                self.assertFalse(included.startswith('"'), f"{path}: write <mtcheck/LAYER/...>")
                if match := re.match(r"<mtcheck/(\w+)/", included):
                    seen += 1
                    self.assertIn(match.group(1), LAYERS[:height + 1], f"{path} includes {included}")
        self.assertGreater(seen, 100)

    def test_the_properties_share_no_logic_with_a_protocol(self):
        self.assertEqual([(path, included) for path, included in includes("properties") if PROTOCOLS.search(included)], [])
