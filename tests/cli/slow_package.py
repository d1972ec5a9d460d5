"""The consumer project, outside the checkout. The tutorial, run by slow_docs, covers cmake --install."""

import re
import shutil
import subprocess

from support import BUILD, ROOT, CliTest

OWN_RAPIDCHECK = "add_library(rapidcheck INTERFACE)"
LINKS_TO_MTCHECK = [f'add_executable(mine "{ROOT}/examples/consumer/main.cpp")', "target_link_libraries(mine mtcheck::mtcheck)"]


class Package(CliTest):
    def call(self, *words, code=0):
        done = subprocess.run(list(map(str, words)), cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              text=True, check=False)
        self.assertEqual(done.returncode, code, done.stdout)
        return done.stdout

    def build_consumer(self, *settings):
        shutil.copytree(ROOT / "examples/consumer", self.folder / "consumer")
        self.call("cmake", "-S", "consumer", "-B", "out", "-G", "Ninja", *settings)
        self.call("ninja", "-C", "out", "-j", 2)
        self.assertIn("2 tests", self.call("out/ledger_test"))
        self.assertIn("holds", self.call("out/my_mtcheck", "explore", "--ledger", "mine"))

    def test_the_deb(self):
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", ".")
        self.call("dpkg-deb", "--extract", next(self.folder.glob("mtcheck_*.deb")), "root")
        prefix = self.folder / "root/usr"
        self.assertEqual([path.name for path in (prefix / "include").iterdir()], ["mtcheck"])
        for path in (prefix / "lib").rglob("*.cmake"):
            # The checkout may be /mtcheck, which also ends the package's own paths.
            self.assertNotIn(str(ROOT), re.sub(r"\$\{\w+\}/[\w/.-]*", "", path.read_text()))
        self.assertTrue((prefix / "share/man/man1/mtcheck.1").exists())
        self.call(prefix / "bin/mtcheck", "explore", prefix / "share/doc/mtcheck/examples/mutants/no-wait.toml", "--html",
                  "page.html", code=1)
        self.assertIn("<svg", (self.folder / "page.html").read_text())
        self.build_consumer(f"-DCMAKE_PREFIX_PATH={prefix}")

    def test_fetch_content(self):
        shutil.copytree(ROOT, self.folder / "origin", ignore=shutil.ignore_patterns("build", "build-*", ".git"))
        for words in ["init -q -b main", "add -A", "-c user.name=test -c user.email=test@example.invalid commit -q -m test"]:
            self.call("git", "-C", "origin", *words.split())
        self.build_consumer(f"-DMTCHECK_GIT=file://{self.folder}/origin")
        targets = self.call("ninja", "-C", "out", "-t", "targets", "all")
        self.assertNotIn("checker_tests", targets)
        self.assertNotIn("mtcheck-mpi", targets)

    def configure(self, *lines, settings=(), code=0):
        """A project that is never built. Returns CMake's words, unwrapped."""
        self.file("CMakeLists.txt", "\n".join(["cmake_minimum_required(VERSION 3.25)", "project(parent CXX)", *lines]))
        return " ".join(self.call("cmake", "-S", ".", "-B", "out", "-G", "Ninja", *settings, code=code).split())

    def test_what_a_project_may_ask_of_the_package(self):
        self.call("cmake", "--install", BUILD, "--prefix", "prefix")
        find = lambda words: f"find_package(mtcheck {words} PATHS prefix NO_DEFAULT_PATH)".replace("prefix", f"{self.folder}/prefix")
        self.configure(OWN_RAPIDCHECK, find("1 REQUIRED OPTIONAL_COMPONENTS mpi"), *LINKS_TO_MTCHECK)
        self.assertIn("no component 'mpi'", self.configure(find("REQUIRED COMPONENTS mpi"), code=1))
        for version in ("0.9", "2"):
            self.assertIn(f'requested version "{version}"', self.configure(find(f"{version} REQUIRED"), code=1))

    def test_a_parent_project_keeps_its_rapidcheck_and_needs_cli11(self):
        embed = f'add_subdirectory("{ROOT}" mtcheck)'
        self.configure(OWN_RAPIDCHECK, embed, *LINKS_TO_MTCHECK)
        self.assertIn("CLI11", self.configure(embed, settings=["-DCMAKE_DISABLE_FIND_PACKAGE_CLI11=ON"], code=1))

    def test_a_missing_handler_gets_one_short_error(self):
        ledger = (ROOT / "examples/consumer/ledger.hpp").read_text().replace("void deliver(", "void delivr(")
        self.file("bad.cpp", ledger.replace("#pragma once", "#include <mtcheck/mtcheck.hpp>") +
                  "auto result = mtcheck::explore<MyLedger>();\n")
        errors = self.call("c++", "-std=c++20", "-fsyntax-only", "-I", BUILD / "include", "bad.cpp", code=1)
        self.assertEqual(errors.count("error"), 1, errors)
        self.assertIn("a ledger needs `void deliver(", errors)
        self.assertLess(len(errors.splitlines()), 15)
