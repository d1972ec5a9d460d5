// Reads JSON or EDN one record at a time. Unlike a general JSON library it keeps what a check must not lose:
// line numbers, repeated keys, and the exact digits of numbers.
#pragma once

#include <mtcheck/properties/formats/renames.hpp>

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

// The items of a collection follow it in memory. Those of a map are keys and values in turn.
struct Datum {
  enum class Kind : std::uint8_t { nil, boolean, number, text, list, set, map };

  Kind kind = Kind::nil;
  std::uint32_t extent = 1;  // this datum and all inside it
  std::string_view text;     // of a number, string, keyword (without its colon) or symbol

  [[nodiscard]] bool is_scalar() const { return kind == Kind::number || kind == Kind::text; }
  [[nodiscard]] const Datum* first() const { return this + 1; }
  [[nodiscard]] const Datum* next() const { return this + extent; }

  // Calls `use(key, value)`.
  template <class Use>
  void for_each_entry(Use use) const {
    for (const Datum* key = first(); key != next(); key = key->next()->next()) use(*key, *key->next());
  }
  // In a map, the value of `key` unless it is absent or nil. Refuses a key that stands twice.
  [[nodiscard]] const Datum* find(std::string_view key, const Place& place) const;
};

enum class Dialect : std::uint8_t { json, edn };

// Empty if the text does not start like a series of maps.
std::optional<Dialect> detect_dialect(std::string_view text);

class DataReader {
 public:
  // The records are maps, one after another or in an enclosing list. `text` and `start.source` must outlive
  // this, like the `renames` of a record's own keys.
  DataReader(std::string_view text, Dialect dialect, const Place& start, const Renames* renames = nullptr);

  // Null at the end. The record lives until the next call.
  const Datum* next_record();
  // Where the latest record starts.
  [[nodiscard]] const Place& place() const { return place_; }

 private:
  [[noreturn]] void fail(const std::string& complaint) const;
  [[noreturn]] void fail_expecting(std::string_view wanted) const;
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  // Most calls have nothing to skip.
  void skip_blanks() {
    if (peek() <= ' ' || dialect_ == Dialect::edn) skip_blanks_and_comments();
  }
  void skip_blanks_and_comments();
  void skip_ignored(std::size_t depth);
  void add(Datum::Kind kind, std::string_view text = {});
  void read_json(std::size_t depth);
  void read_edn(std::size_t depth);
  void read_edn_collection(Datum::Kind kind, char closer, std::size_t depth);
  void read_edn_token();
  std::string_view read_token();
  void read_string();
  void read_rest_of_string(std::size_t start);
  void read_escape(std::string& decoded);
  std::uint32_t read_hex_unit();

  std::string_view text_;
  Dialect dialect_;
  const Renames* renames_;
  Place place_;
  std::size_t at_ = 0;
  std::uint32_t line_;
  std::size_t record_start_ = 0;
  char enclosing_closer_ = 0;
  bool first_in_list_ = false;
  std::vector<Datum> record_;
  std::deque<std::string> decoded_;
};

}  // namespace mtcheck::detail
