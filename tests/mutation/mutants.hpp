// Mechanical changes to a protocol, chosen at run time so that one program holds every mutant.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace mutation {

enum class Change : std::uint8_t {
  none,
  always,
  never,
  boundary,  // < for <=, and the reverse
  or_less,
  or_more,
  deleted,
  plus_one,
  minus_one,
  narrowed,  // to half its bits
  swapped,
};

struct Mutant {
  std::string_view protocol;
  std::string_view site;
  Change change = Change::none;

  [[nodiscard]] bool is_original() const { return change == Change::none; }

  // Such as "plain/debit:deleted". The original has the name of its protocol.
  [[nodiscard]] std::string name() const {
    static constexpr const char* changes[] = {"",        "always", "never", "boundary", "or-less", "or-more",
                                              "deleted", "+1",     "-1",    "narrowed", "swapped"};
    if (is_original()) return std::string(protocol);
    return std::string(protocol) + "/" + std::string(site) + ":" + changes[static_cast<int>(change)];
  }
};

// Each site adds its own before main() begins, so that none can be left out.
inline std::vector<Mutant>& all_mutants() {
  static std::vector<Mutant> mutants;
  return mutants;
}

// Set between searches, and never during one.
inline Mutant active;

template <std::size_t Size>
struct Name {
  char letters[Size]{};
  constexpr Name(const char (&text)[Size]) { std::copy_n(text, Size, letters); }
};

template <Name protocol, Name site, Change... changes>
struct Site {
  static inline const bool listed =
      (all_mutants().insert(all_mutants().end(), {{protocol.letters, site.letters, changes}...}), true);
  static Change change() {
    return listed && active.site.data() == site.letters ? active.change : Change::none;
  }
};

// The base of a protocol. With no mutant active, each function does just what its name says.
template <Name protocol>
struct Mutable {
  using enum Change;
  static constexpr std::string_view name = protocol.letters;

  template <Name site>
  static bool does() {
    return Site<protocol, site, deleted>::change() != deleted;
  }
  template <Name site>
  static bool when(bool condition) {
    const Change change = Site<protocol, site, always, never>::change();
    return change == always || (condition && change != never);
  }
  template <Name site, class T>
  static bool less(const T& a, const T& b) {
    return when<site>(Site<protocol, site, boundary>::change() == boundary ? a <= b : a < b);
  }
  template <Name site, class T>
  static bool at_most(const T& a, const T& b) {
    return when<site>(Site<protocol, site, boundary>::change() == boundary ? a < b : a <= b);
  }
  template <Name site, class T>
  static bool equal(const T& a, const T& b) {
    const Change change = Site<protocol, site, or_less, or_more>::change();
    return when<site>(a == b || (change == or_less && a < b) || (change == or_more && a > b));
  }
  template <Name site, class T>
  static T number(T value) {
    const Change change = Site<protocol, site, plus_one, minus_one>::change();
    return change == plus_one ? value + 1 : change == minus_one ? value - 1 : value;
  }
  template <Name site, class T>
  static T whole(T value) {
    return Site<protocol, site, narrowed>::change() == narrowed ? value & ((T{1} << 4 * sizeof(T)) - 1)
                                                                : value;
  }
  // The first, of two things that are easily mixed up.
  template <Name site, class T>
  static T rather(const T& right, const T& wrong) {
    return Site<protocol, site, swapped>::change() == swapped ? wrong : right;
  }
};

// A mutant may loop for ever, and waiting for each such one would take minutes.
template <class Step>
void repeat_while(Step step) {
  for (int rounds = 0; step(); ++rounds) {
    if (rounds > 100) throw std::runtime_error("the handler loops");
  }
}

}  // namespace mutation
