#include <mtcheck/properties/formats/specification_file.hpp>

#include <mtcheck/properties/formats/scalars.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <sstream>

namespace mtcheck::detail {
namespace {

// docs/specifications.md states these.
constexpr std::uint64_t largest_specification_bytes = 1 << 16;
constexpr int longest_chain_of_files = 16;

const std::vector<std::string> order_words{"none", "process", "causal", "free"};
const std::vector<std::string> shared_words{"nothing", "transfers", "everything"};

class SpecificationReader {
 public:
  SpecificationReader(std::string_view text, std::string source, std::span<const Specification> known,
                      int depth)
      : text_(text), source_(std::move(source)), known_(known), depth_(depth) {}

  Specification read() {
    find_keys();
    Specification spec = has("extends") ? base() : Specification{.order = Specification::Order::free};
    spec.name = has("name") ? word("name") : std::filesystem::path(source_).stem().string();
    spec.summary = has("summary") ? word("summary") : "";
    if (spec.name.empty())
      fail(has("name") ? place_of("name") : toml::source_position{1, 1}, "the name is empty; give one");
    if (has("order")) spec.order = static_cast<Specification::Order>(choice("order", order_words));
    if (has("shared")) spec.shared = static_cast<Specification::Shared>(choice("shared", shared_words));
    if (has("real-time")) spec.real_time = truth("real-time");
    if (has("aborts")) spec.justified_aborts = choice("aborts", {"ignored", "justified"}) == 1;
    if (has("reads")) spec.own_reads = choice("reads", {"all", "own"}) == 1;
    if (has("credit")) read_credit(spec);
    if (has("respects")) read_relations(spec);
    if (spec.real_time && spec.shared == Specification::Shared::nothing) {
      fail(
          place_of(has("real-time") ? "real-time" : "shared"),
          R"(real-time constrains the shared order, and there is none; set shared, or write respects = ["real-time"])");
    }
    return spec;
  }

 private:
  [[noreturn]] void fail(toml::source_position at, const std::string& complaint) const {
    throw InputError(fmt::format("{}:{}:{}: {}", source_, at.line, at.column, complaint));
  }
  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
  [[nodiscard]] toml::source_position place_of(const std::string& key) const {
    return values_.at(key)->source().begin;
  }

  void find_keys() {
    // The TOML parser recurses on each part of a dotted key, with no limit of its own.
    constexpr std::ptrdiff_t most_dots = 1000;
    if (text_.size() > largest_specification_bytes || std::ranges::count(text_, '.') > most_dots)
      fail({1, 1},
           "this is too long or nested too deeply for a specification; check that it is the right file");
    try {
      table_ = toml::parse(text_);
    } catch (const toml::parse_error& error) {
      fail(error.source().begin,
           fmt::format(
               "{}; write each line as key = value, with text in double quotes and lists in [brackets]",
               error.description()));
    }
    // An empty one would allow nearly everything, and turn a gate green.
    if (table_.empty())
      fail({1, 1}, R"(the specification is empty; write at least one key, such as extends = "mt")");
    const std::vector<std::string> keys{"name",   "summary",   "extends", "respects", "order",
                                        "shared", "real-time", "aborts",  "credit",   "reads"};
    for (const auto& [written, value] : table_) {
      std::string key = folded(written.str());
      std::ranges::replace(key, '_', '-');
      if (std::ranges::count(keys, key) == 0)
        fail(written.source().begin,
             fmt::format("unknown key {}; {}", excerpt(written.str()), suggest(key, keys)));
      if (!values_.emplace(key, &value).second)
        fail(written.source().begin, fmt::format("duplicate key '{}'; keep one", key));
    }
  }

  [[nodiscard]] std::string word(const std::string& key) const {
    const auto* text = values_.at(key)->as_string();
    if (text == nullptr) fail(place_of(key), key + " is not text; write it in double quotes");
    return std::string(without_padding(text->get()));
  }

  [[nodiscard]] std::size_t choice(const std::string& key, const std::vector<std::string>& words) const {
    const auto found = std::ranges::find(words, folded(word(key)));
    if (found == words.end())
      fail(place_of(key),
           fmt::format("{} cannot be {}; {}", key, excerpt(word(key)), suggest(word(key), words)));
    return static_cast<std::size_t>(found - words.begin());
  }

  [[nodiscard]] bool truth(const std::string& key) const {
    const auto* value = values_.at(key)->as_boolean();
    if (value == nullptr) fail(place_of(key), key + " is neither true nor false; write one, without quotes");
    return value->get();
  }

  [[nodiscard]] Specification base() const {
    const std::string name = word("extends");
    if (names_a_file(name)) {
      if (depth_ == longest_chain_of_files)
        fail(place_of("extends"),
             fmt::format("more than {} files extend each other; break the circle", longest_chain_of_files));
      const std::string path =
          (std::filesystem::path(source_).parent_path() / name).lexically_normal().string();
      std::string text;
      try {
        text = read_text_file(path, largest_specification_bytes);
      } catch (const InputError& error) {
        fail(place_of("extends"), error.what());
      }
      return SpecificationReader(text, path, known_, depth_ + 1).read();
    }
    std::vector<std::string> names;
    for (const Specification& spec : known_) names.push_back(spec.name);
    return known_[choice("extends", names)];
  }

  void read_credit(Specification& spec) const {
    const toml::node& value = *values_.at("credit");
    const double credit =
        value.is_string() && folded(word("credit")) == "inf" ? INFINITY : value.value_or(-1.0);
    spec.negative_balances = credit == INFINITY;
    spec.credit = spec.negative_balances ? 0 : credit;
    if (!(spec.credit >= 0 && spec.credit <= largest_credit))
      fail(place_of("credit"),
           "credit is how far below zero an account may go; write a number from 0 to 1e15, or inf");
  }

  void read_relations(Specification& spec) const {
    const auto add = [&](const toml::node& item) {
      if (!item.is_string())
        fail(item.source().begin, R"(a relation is text; write it as "transfer ; real-time ; read")");
      try {
        spec.respects.emplace_back(item.as_string()->get());
      } catch (const RelationError& error) {
        fail(place_within(item, error.offset), error.complaint);
      }
    };
    if (const toml::array* list = values_.at("respects")->as_array()) {
      for (const toml::node& item : *list) add(item);
    } else {
      add(*values_.at("respects"));
    }
  }

  // Finds the string's characters in the file, where it may have three quotes and several lines.
  [[nodiscard]] toml::source_position place_within(const toml::node& item, std::size_t offset) const {
    const std::string& content = item.as_string()->get();
    toml::source_position at{item.source().begin.line, 1};
    std::size_t line_start = 0;
    for (toml::source_index line = 1; line < at.line; ++line) line_start = text_.find('\n', line_start) + 1;
    const std::size_t found = text_.find(content, line_start + item.source().begin.column);
    if (found == std::string_view::npos) return item.source().begin;
    for (const char letter : text_.substr(line_start, found + offset - line_start))
      at = letter == '\n' ? toml::source_position{at.line + 1, 1}
                          : toml::source_position{at.line, at.column + ((letter & 0xC0) != 0x80)};
    return at;
  }

  std::string_view text_;
  std::string source_;
  std::span<const Specification> known_;
  int depth_;
  toml::table table_;
  std::map<std::string, const toml::node*> values_;
};

}  // namespace

bool names_a_file(std::string_view name) { return folded(name).ends_with(".toml"); }

Specification parse_specification(std::string_view text, const std::string& source,
                                  std::span<const Specification> known) {
  return SpecificationReader(text, source, known, 0).read();
}

Specification read_specification(const std::string& path, std::span<const Specification> known) {
  return parse_specification(read_text_file(path, largest_specification_bytes), path, known);
}

std::string to_toml(const Specification& spec) {
  toml::array respects;
  for (const Relation& relation : spec.respects) respects.push_back(relation.text());
  std::ostringstream text;
  text << toml::table{{"name", spec.name},
                      {"order", order_words.at(static_cast<std::size_t>(spec.order))},
                      {"shared", shared_words.at(static_cast<std::size_t>(spec.shared))},
                      {"real-time", spec.real_time},
                      {"aborts", spec.justified_aborts ? "justified" : "ignored"},
                      {"reads", spec.own_reads ? "own" : "all"},
                      {"respects", std::move(respects)}};
  return text.str() + fmt::format("\ncredit = {}\n", spec.negative_balances ? INFINITY : spec.credit);
}

}  // namespace mtcheck::detail

mtcheck::Specification mtcheck::Specification::from_file(const std::string& path) {
  return detail::read_specification(path, detail::built_in_specifications());
}

mtcheck::Specification mtcheck::Specification::from_toml(std::string_view text,
                                                         const std::string& source_name) {
  return detail::parse_specification(text, source_name, detail::built_in_specifications());
}
