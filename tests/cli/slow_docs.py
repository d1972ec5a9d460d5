"""Runs the commands of the README, the docs and --help. A line ends in `# exits N` if it does not exit 0."""

import os
import re
import shutil
import subprocess

from support import BUILD, MPI_ENVIRONMENT, ROOT, CliTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# Stands in for ./run, which is running this very test. A benchmark is started, and only plans its work.
RUN = f"""#!/bin/sh
case $1 in
  test) shift; exec ctest --test-dir '{BUILD}' --show-only "$@" ;;
  bench) shift; exec python3 -B '{ROOT}/tests/bench/bench.py' --dry-run "$@" ;;
  *) exec mtcheck "$@" ;;
esac
"""


def commands_in(page):
    for block in re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        yield from (line for line in block.replace("\\\n", "").splitlines() if line.strip() and line[0] != "#")


class Docs(CliTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "examples", self.folder / "examples")
        (self.folder / "build").symlink_to(BUILD)
        (self.folder / "tests").symlink_to(ROOT / "tests")
        self.file("run", RUN).chmod(0o755)

    def shell(self, command):
        environment = {**MPI_ENVIRONMENT, "HOME": str(self.folder), "PATH": f"{BUILD}:{os.environ['PATH']}"}
        return subprocess.run(["bash", "-c", command], cwd=self.folder, env=environment, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=900, check=False)

    def test_every_command_of_every_page(self):
        ran = 0
        for page in PAGES:
            for command in commands_in(page):
                with self.subTest(f"{page.name}: {command}"):
                    expected = re.search(r"# exits (\d+)", command)
                    done = self.shell(command)
                    self.assertEqual(done.returncode, int(expected.group(1)) if expected else 0, done.stdout + done.stderr)
                    ran += 1
        self.assertGreater(ran, 30)

    def test_every_link_leads_somewhere(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text()):
                path = page.parent / target if target else page
                self.assertTrue(path.exists(), f"{page.name}: {target}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], page.name)

    def test_each_help_has_an_example_that_runs(self):
        names = re.findall(r"^  (\w+)  ", self.mtcheck("--help").stdout, re.MULTILINE)
        self.assertLessEqual({"explore", "fuzz", "replay", "check", "compare", "suite", "list"}, set(names))
        for name in names:
            with self.subTest(name):
                done = self.shell(re.search(r"Example:\n  (.*)", self.mtcheck(name, "--help").stdout).group(1))
                self.assertIn(done.returncode, [0, 1], done.stderr)

    def test_help_shows_the_common_flags_first_and_each_flag_once(self):
        for name, first in [("explore", "ledger"), ("fuzz", "ledger"), ("replay", "or-explore"), ("check", "spec"), ("suite", "junit")]:
            text = self.mtcheck(name, "--help").stdout
            flags = re.findall(r"^  --([\w-]+)", text, re.MULTILINE)
            self.assertEqual((flags[0], len(flags)), (first, len(set(flags))))
            self.assertIn("--json", text[:text.index("More flags")])
            self.assertLessEqual(text[:text.index("More flags")].count("\n"), 24)
            self.assertIn("max-memory", flags)

    def test_the_man_page_and_completion(self):
        done = self.shell("mtcheck man | groff -man -Tascii -ww -P-c -P-b -P-u")
        self.assertEqual(done.stderr, "")
        self.assertIn("--forged-values", done.stdout)
        complete = ". <(mtcheck completion bash); COMP_WORDS=(mtcheck {}); COMP_CWORD={}; _mtcheck; echo ${{COMPREPLY[*]}}"
        self.assertEqual(self.shell(complete.format("explore --keep", 2)).stdout, "--keep-going\n")
        self.assertEqual(self.shell(complete.format("fuzz --broadcast maj", 3)).stdout, "majority-ack\n")

    def test_the_github_workflow(self):
        (self.folder / "mtcheck").symlink_to(self.folder)
        (self.folder / "scenarios").symlink_to("examples/mutants")
        workflow = (ROOT / "examples/github-workflow.yml").read_text()
        self.assertEqual(self.shell(re.search(r"run: (mtcheck/run .*)", workflow).group(1)).returncode, 0)
        for artifact in re.findall(r"^ +(mtcheck\.\w+)$", workflow, re.MULTILINE):
            self.assertTrue((self.folder / artifact).exists())

    def test_the_benchmark_runs_beside_spin(self):
        done = self.shell(f"python3 -B '{ROOT}/tests/bench/bench.py' small")
        self.assertIn("267,157", done.stdout, done.stderr)
