"""What saving and loading would lose does not compile, and the error names the type."""

import re
import shutil
import subprocess

from support import BUILD, CliTest

COMPILERS = [name for name in ["c++", "clang++-19"] if shutil.which(name)]

PRELUDE = """
#include <mtcheck/src/reflect/bytes.hpp>
#include <boost/circular_buffer.hpp>
#include <boost/container/static_vector.hpp>
#include <boost/hana/adapt_struct.hpp>
#include <bitset>
#include <memory>
#include <queue>
#define FIELDS BOOST_HANA_DEFINE_STRUCT
#define OPEN_TO_HANA template <class, class> friend struct boost::hana::accessors_impl
#define BINDS_AS_A_TUPLE(T) template <> struct std::tuple_size<T> : std::integral_constant<std::size_t, 2> {}
struct Empty {};
struct Flag { bool flag; };
struct Padded { FIELDS(Padded, (long, wide), (bool, narrow)); Padded() {} };
"""

UNDECLARED = "declare.every.field.inside.BOOST_HANA_DEFINE_STRUCT"
DERIVED = "a member of a class derived from a container"
POLICY = "comparator, hasher or allocator"
UNKNOWN = "a field must be"

# Each declares a type T. The error must name T, or the third item if there is one.
REFUSED = [
    ("struct T { FIELDS(T, (long, a)); long forgotten; };", UNDECLARED),
    ("struct T { FIELDS(T, (long, a), (bool, b)); bool forgotten; };", UNDECLARED),
    ("struct T { FIELDS(T, (long, a), (bool, b)); private: int forgotten = 0; };", UNDECLARED),
    ("struct T { T() {} bool forgotten; FIELDS(T, (bool, a), (long, b)); };", UNDECLARED),
    ("struct T { T() {} FIELDS(T, (long, a), (bool, b)); unsigned forgotten : 1; };", UNDECLARED),
    ("struct T { FIELDS(T); private: bool forgotten; };", UNDECLARED),
    ("class T { OPEN_TO_HANA; FIELDS(T, (long, a), (bool, b)); bool forgotten; };", UNDECLARED),
    ("struct T : Flag { T() {} FIELDS(T, (bool, a), (long, b)); };", UNDECLARED),
    ("struct T : Padded { T() {} bool forgotten; };", UNDECLARED),
    ("struct T : Padded, Flag { T() {} };", UNDECLARED),
    ("struct T : std::vector<int> { FIELDS(T, (int, a)); };", UNDECLARED),
    ("struct T { T() {} long a; bool b, forgotten; }; BOOST_HANA_ADAPT_STRUCT(T, a, b);", UNDECLARED),
    ("struct T { FIELDS(T, (long, a), (bool, b)); bool forgotten; }; BINDS_AS_A_TUPLE(T);", UNDECLARED),
    ("struct T : std::vector<int> { int forgotten; };", DERIVED),
    ("struct T : std::string, Flag {};", DERIVED),
    ("struct T final : boost::container::static_vector<char, 3> { char forgotten; };", DERIVED),
    ("struct S { bool up; bool operator()(int, int) const; }; using T = std::set<int, S>;", POLICY, "S"),
    ("struct S { int salt; std::size_t operator()(int) const; }; using T = std::unordered_set<int, S>;", POLICY, "S"),
    ("struct T : std::map<int, int, bool (*)(int, int)> {};", POLICY),
    ("template <class V> struct S : std::allocator<V> { template <class U> struct rebind { using other = S<U>; };"
     "int used; }; using T = std::vector<int, S<int>>;", POLICY, "S"),
    ("struct T : std::pair<int, int> { int forgotten; }; BINDS_AS_A_TUPLE(T);", UNKNOWN),
    ("struct T : std::optional<int> { int forgotten; };", UNKNOWN),
    ("struct T : std::variant<int> { int forgotten; };", UNKNOWN),
    ("struct T : mtcheck::Amount { int forgotten; };", UNKNOWN),
    ("struct T { using value_type = int; const int *begin() const, *end() const; void clear();"
     "std::size_t size() const; int forgotten; };", UNKNOWN),
    ("using T = boost::circular_buffer<int>;", UNKNOWN, "circular_buffer"),
    ("using T = std::queue<int>;", UNKNOWN, "queue"),
    ("using T = std::bitset<4>;", UNKNOWN, "bitset"),
    ("using T = std::optional<double>;", UNKNOWN, "double"),
    ("using T = std::string_view;", UNKNOWN, "basic_string_view"),
    ("using T = std::shared_ptr<int>;", UNKNOWN, "shared_ptr"),
    ("struct S; using T = S*;", UNKNOWN, "S"),
]

ACCEPTED = [
    "struct T : Empty { FIELDS(T, (long, a), (bool, b)); };",
    "struct T final : private Empty, Padded { static inline int shared; };",
    "struct T { FIELDS(T); };",
    "class T { OPEN_TO_HANA; FIELDS(T, (long, a), (bool, b)); };",
    "class T { friend boost::hana::accessors_impl<T>; long a, b; }; BOOST_HANA_ADAPT_STRUCT(T, a, b);",
    "struct T { FIELDS(T, (long, a), (bool, b), (bool, c)); }; BINDS_AS_A_TUPLE(T);",
    "struct T { FIELDS(T, (std::vector<T>, children), (Empty, none)); };",
    "struct T { FIELDS(T, " + ", ".join(f"(int, f{i})" for i in range(54)) + "); };",
    "struct T final : Empty, std::map<int, int> { int total() const; };",
    "struct T : boost::container::static_vector<char, 3> {};",
]

WIDE_INTEGERS = """
#include <mtcheck/src/reflect/bytes.hpp>
template <class T> bool survives(T item) { return mtcheck::detail::from_bytes<T>(mtcheck::detail::to_bytes(item)) == item; }
int main() { return survives(-(__int128{1} << 100)) && survives(~static_cast<unsigned __int128>(0)) ? 0 : 1; }
"""


def numbered(text, number):
    return re.sub(r"\b([TS])\b", rf"\1_{number}_", text)


class LostState(CliTest):
    def compile(self, compiler, source, *flags):
        return subprocess.run([compiler, "-I", BUILD / "include", *flags, self.file("case.cpp", source)],
                              cwd=self.folder, capture_output=True, text=True, check=False)

    def errors(self, compiler, declarations):
        """One run of the compiler for all the cases, since the headers take most of its time."""
        cases = [numbered(f"{text}\ntemplate void mtcheck::detail::encode(T const&, std::string&);\n", number)
                 for number, text in enumerate(declarations)]
        limit = "-ferror-limit=0" if "clang" in compiler else "-fmax-errors=0"
        return self.compile(compiler, PRELUDE + "".join(cases), "-std=c++20", "-fsyntax-only", limit).stderr

    def test_each_lossy_type_is_named_with_its_mend(self):
        for compiler in COMPILERS:
            # GCC gives the context of an error before it, and Clang after it.
            start = r"^(?=.*: error: )" if "clang" in compiler else r"^(?=.*: In instantiation of )"
            errors = re.split(start, self.errors(compiler, [case[0] for case in REFUSED]), flags=re.MULTILINE)
            for number, (text, mend, *name) in enumerate(REFUSED):
                with self.subTest(compiler=compiler, case=text):
                    named = numbered(name[0] if name else "T", number)
                    self.assertTrue(any(named in error and re.search(mend, error) for error in errors))

    def test_what_loses_nothing_compiles(self):
        for compiler in COMPILERS:
            self.assertEqual(self.errors(compiler, ACCEPTED), "")

    def test_wide_integers_are_whole_with_gnu_extensions_too(self):
        self.assertEqual(self.compile("c++", WIDE_INTEGERS, "-std=gnu++20", "-o", "wide").stderr, "")
        self.assertEqual(subprocess.run([self.folder / "wide"], check=False).returncode, 0)
