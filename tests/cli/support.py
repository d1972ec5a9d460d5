"""What the end-to-end tests share. MTCHECK_BUILD names the build folder."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MTCHECK_BUILD", ROOT / "build"))
MTCHECK = BUILD / "mtcheck"

# Lets Open MPI run as any user, with more ranks than cores, and only over loopback.
MPI_ENVIRONMENT = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_hwloc_base_binding_policy": "none",
                   "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo",
                   "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_plm": "isolated"}


class CliTest(unittest.TestCase):
    """Each test runs in a scratch folder of its own, self.folder."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def file(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def mtcheck(self, *words, code=0, **options):
        """Runs the program, and asserts its exit code."""
        options.setdefault("env", {key: value for key, value in os.environ.items() if key != "GITHUB_ACTIONS"})
        done = subprocess.run([MTCHECK, *map(str, words)], cwd=self.folder, capture_output=True, text=True,
                              timeout=600, check=False, **options)
        self.assertEqual(done.returncode, code, f"{words}\n{done.stdout}\n{done.stderr}")
        return done

    def result(self, *words, code=0, **options):
        """The one object that --json prints."""
        return json.loads(self.mtcheck(*words, "--json", code=code, **options).stdout)

    def refused(self, words, *fragments):
        """Asserts exit 2, and a message that has each fragment."""
        message = self.mtcheck(*words, code=2).stderr
        for fragment in fragments:
            self.assertIn(fragment, message)
