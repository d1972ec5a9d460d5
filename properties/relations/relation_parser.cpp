#include <mtcheck/properties/relations/term.hpp>

#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <array>

namespace mtcheck::detail {
namespace {

using TermKind = RelationTerm::Kind;

std::optional<Link> intersected(Link a, const Link& b) {
  a.from = a.from & b.from;
  a.to = a.to & b.to;
  a.identity |= b.identity;
  a.process_order |= b.process_order;
  a.same_payee |= b.same_payee;
  a.same_account |= b.same_account;
  a.real_time.insert(a.real_time.end(), b.real_time.begin(), b.real_time.end());
  return a;
}

std::optional<Link> composed(Link a, Link b) {
  if (a.is_filter()) {
    b.from = b.from & a.from & a.to;
    return b;
  }
  if (!b.is_filter()) return {};
  a.to = a.to & b.from & b.to;
  return a;
}

// The two sides as one union of links, if there is a short one.
std::optional<std::vector<Link>> multiplied_out(TermKind kind, const RelationTerm& a, const RelationTerm& b) {
  constexpr std::size_t most_links = 64;
  if (a.kind != TermKind::links || b.kind != TermKind::links) return {};
  std::vector<Link> links;
  if (kind == TermKind::either) {
    links = a.links;
    links.insert(links.end(), b.links.begin(), b.links.end());
    return links;
  }
  if (a.links.size() * b.links.size() > most_links) return {};
  for (const Link& first : a.links) {
    for (const Link& second : b.links) {
      auto link = kind == TermKind::intersection ? intersected(first, second) : composed(first, second);
      if (!link) return {};
      links.push_back(std::move(*link));
    }
  }
  return links;
}

class RelationParser {
 public:
  explicit RelationParser(const std::string& text) : text_(text) {}

  RelationTerm parse() {
    if (text_.size() > RelationLimits::characters)
      fail(fmt::format("it is longer than the limit of {} characters; split it", RelationLimits::characters));
    RelationTerm term = operands(0, 0);
    if (peek() == ')') fail("this ')' closes nothing; remove it");
    if (at_ < text_.size()) fail("an operator is missing; join terms with ';', '&' or '|'");
    return term;
  }

 private:
  static constexpr std::array<std::pair<char, TermKind>, 3> loosest_first{
      {{'|', TermKind::either}, {'&', TermKind::intersection}, {';', TermKind::composition}}};

  [[noreturn]] void fail(const std::string& complaint) const { throw RelationError(text_, at_, complaint); }
  char peek() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    return text_[at_];
  }
  bool take(char letter) {
    if (peek() != letter) return false;
    ++at_;
    return true;
  }

  RelationTerm operands(std::size_t level, std::size_t depth) {
    if (level == loosest_first.size()) return operand(depth);
    const auto [sign, kind] = loosest_first[level];
    RelationTerm left = operands(level + 1, depth);
    while (take(sign)) {
      RelationTerm right = operands(level + 1, depth);
      RelationTerm joined{kind};
      if (auto links = multiplied_out(kind, left, right)) {
        joined = {.links = std::move(*links)};
      } else {
        joined.parts.push_back(std::move(left));
        joined.parts.push_back(std::move(right));
      }
      left = std::move(joined);
    }
    return left;
  }

  RelationTerm operand(std::size_t depth) {
    if (peek() != '(') return {.links = {named_link()}};
    if (depth == RelationLimits::nesting)
      fail(fmt::format("nesting deeper than the limit of {}; flatten it", RelationLimits::nesting));
    ++at_;
    RelationTerm inner = operands(0, depth + 1);
    if (!take(')')) fail("a ')' or an operator is missing; add it");
    return inner;
  }

  Link named_link() {
    static const std::vector<std::pair<std::string, Link>> terms{
        {"process-order", {.process_order = true}},
        {"real-time", {.real_time = {Gap{}}}},
        {"same-payee", {.same_payee = true}},
        {"same-account", {.same_account = true}},
        {"transfer", {.from = {.transfer = true}, .identity = true}},
        {"read", {.from = {.read = true}, .identity = true}},
        {"own", {.from = {.own = true}, .identity = true}}};
    const std::string word = text_.substr(at_, text_.find_first_of(" \t\r\n();&|", at_) - at_);
    if (word.empty()) fail("a term is missing; write one, such as process-order");
    std::string lower = word;
    for (char& letter : lower)
      letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter;
    std::vector<std::string> known;
    for (auto [name, link] : terms) {
      known.push_back(name);
      if (name != lower) continue;
      at_ += word.size();
      if (!link.real_time.empty() && take('(')) link.real_time = {gap()};
      return link;
    }
    fail(fmt::format("unknown term '{}'; {}", word, suggest(word, known)));
  }

  Gap gap() {
    const std::size_t end = text_.find(')', at_);
    if (end == std::string::npos) fail("the gap lacks its ')'; add it");
    const std::optional<Gap> parsed = parse_gap(std::string_view(text_).substr(at_, end - at_));
    if (!parsed) fail("this is no gap; write a number such as 50, or for dates 250ms or 2s");
    at_ = end + 1;
    return *parsed;
  }

  const std::string& text_;
  std::size_t at_ = 0;
};

}  // namespace

RelationError::RelationError(const std::string& text, std::size_t at, const std::string& cause)
    : InputError(fmt::format("the relation '{}', column {}: {}", text.substr(0, 200), at + 1, cause)),
      offset(at),
      complaint(cause) {}

std::optional<Gap> parse_gap(std::string_view text) {
  const auto skip_blanks = [&] { text.remove_prefix(std::min(text.find_first_not_of(' '), text.size())); };
  constexpr int most_digits = 15;  // so that hours fit as seconds
  Gap gap;
  int digits = 0;
  skip_blanks();
  for (bool fraction = false; !text.empty(); text.remove_prefix(1)) {
    if (text.front() == '.' && !std::exchange(fraction, true)) continue;
    if (text.front() < '0' || text.front() > '9') break;
    if (++digits > most_digits) return {};
    gap.digits = gap.digits * 10 + (text.front() - '0');
    gap.places += fraction ? 1 : 0;
  }
  skip_blanks();
  text = text.substr(0, text.find_last_not_of(' ') + 1);
  if (digits == 0) return {};
  if (text.empty()) return gap;
  constexpr std::array<std::tuple<std::string_view, int, int>, 7> units{
      {{"ns", 1, 9}, {"us", 1, 6}, {"µs", 1, 6}, {"ms", 1, 3}, {"s", 1, 0}, {"min", 60, 0}, {"h", 3600, 0}}};
  for (const auto& [name, factor, places] : units) {
    if (text == name) return Gap{gap.digits * factor, gap.places + places, true};
  }
  return {};
}

std::int64_t gap_in_ticks(const Link& link, const History& history) {
  const TimeScale& clock = history.clock;
  __int128 longest = 0;
  for (const Gap& gap : link.real_time) {
    if (gap.digits == 0) continue;
    if (clock.kind == TimeScale::Kind::ranks)
      throw InputError("its times have too many digits to measure a gap; round them");
    if (gap.in_seconds && clock.kind == TimeScale::Kind::numbers)
      throw InputError(
          "its times are plain numbers, so a gap takes no unit; write it in the file's own unit");
    if (!gap.in_seconds && clock.kind == TimeScale::Kind::dates)
      throw InputError("its times are dates, so a gap needs a unit; write it as 250ms or 2s");
    const int places = gap.in_seconds && clock.kind == TimeScale::Kind::nanoseconds ? 9 : clock.places;
    __int128 ticks = gap.digits;
    for (int k = gap.places; k < places; ++k) ticks *= 10;
    for (int k = places; k < gap.places; ++k) ticks /= 10;
    longest = std::max(longest, ticks);
  }
  return static_cast<std::int64_t>(std::min<__int128>(longest, std::numeric_limits<std::int64_t>::max()));
}

}  // namespace mtcheck::detail

mtcheck::Relation::Relation(std::string text)
    : text_(std::move(text)),
      term_(std::make_shared<detail::RelationTerm>(detail::RelationParser(text_).parse())) {}
