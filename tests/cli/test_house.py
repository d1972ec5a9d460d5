"""The rules of the source tree."""

import re
import unittest

from support import ROOT

LAYERS = ["src", "properties", "generators", "checker"]
# The folders of checker/, from the ground up. One includes only those before it, and those of its own floor only
# where they stand in one string.
FLOORS = [["work guard"], ["system"], ["catalog subject adversary stack protocol node object kinds"],
          ["trace result random_run promises"], ["explore", "fuzz", "replay", "check"], ["report"],
          ["suite api cli public main package"]]
PROTOCOLS = re.compile(r"src/(ledger|broadcast|process|mutants)/")


def includes(layer):
    for path in (ROOT / layer).rglob("*.?pp"):
        for included in re.findall(r'^#include (["<].*[">])', path.read_text(), re.MULTILINE):
            yield path, included


def checker_includes():
    for path, included in includes("checker"):
        if match := re.match(r"<mtcheck/checker/(\w+)/", included):
            yield path, path.relative_to(ROOT / "checker").parts[0], match.group(1)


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

    def test_the_checker_has_floors(self):
        allowed, below = {}, []
        for floor in FLOORS:
            for rooms in map(str.split, floor):
                for place, room in enumerate(rooms):
                    allowed[room] = below + rooms[:place + 1]
            below = below + " ".join(floor).split()
        self.assertEqual(sorted(allowed), sorted(path.name for path in (ROOT / "checker").iterdir()))
        for path, room, included in checker_includes():
            self.assertIn(included, allowed[room], f"{path} includes {included}/")

    def test_only_one_folder_knows_the_kinds_of_subject(self):
        known_to = {"node": {"kinds"}, "stack": {"kinds"}, "protocol": {"kinds"}, "adversary": {"stack", "protocol"}, "object": {"api"}}
        for path, room, included in checker_includes():
            if included in known_to and room != included:
                self.assertIn(room, known_to[included], f"{path} includes {included}/")

    def test_no_two_headers_define_one_type(self):
        """The linker would silently give both the same destructor."""
        homes = {}
        for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.hpp")):
            text = re.sub(r"(?s)\nnamespace (?!mtcheck|detail)\w+ \{.*?\n\}  // namespace", "", path.read_text())
            for name in re.findall(r"^(?:struct|class|enum class) (\w+)(?: final)?(?: : [^;\n]*)? \{", text, re.MULTILINE):
                self.assertEqual(homes.setdefault(name, path), path, name)
        self.assertGreater(len(homes), 100)

    def test_no_two_headers_declare_one_function(self):
        """If one is inline, the linker silently takes the other for both."""
        homes = {}
        for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.hpp")):
            for name, parameters in re.findall(r"^(?!static_assert)\w[^=(\n]*[ &*](\w+)\(([^()]*)\)(?:;| \{)", path.read_text(), re.MULTILINE):
                types = re.sub(r"\s*\w+( = [^,]*)?(?=,|$)|\s", "", parameters)
                self.assertEqual(homes.setdefault((name, types), path), path, name)
        self.assertGreater(len(homes), 100)

    def test_the_properties_share_no_logic_with_a_protocol(self):
        self.assertEqual([(path, included) for path, included in includes("properties") if PROTOCOLS.search(included)], [])
