#include <mtcheck/properties/formats/history_builder.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace mtcheck::detail {
namespace {

constexpr std::array<std::string_view, 4> header_keys{"format", "init", "crashed", "byzantine"};

bool is_header(const Datum& record, const Place& place) {
  return record.find("op", place) == nullptr &&
         (record.find("format", place) != nullptr || record.find("init", place) != nullptr);
}

std::vector<std::string> names_under(const Datum& header, std::string_view key, const Place& place) {
  std::vector<std::string> names;
  const Datum* list = header.find(key, place);
  if (list == nullptr) return names;
  const auto require = [&](bool condition) {
    if (!condition) place.fail(fmt::format(R"('{}' is not a list of names; write it as ["p2"])", key));
  };
  require(list->kind == Datum::Kind::list);
  for (const Datum* name = list->first(); name != list->next(); name = name->next()) {
    require(name->is_scalar());
    names.emplace_back(name->text);
  }
  return names;
}

HistoryFacts facts_in(const Datum& header, const Place& place) {
  if (const Datum* format = header.find("format", place);
      format != nullptr && !equals_ignoring_case(format->text, history_format)) {
    if (format->text.starts_with("mt-trace/"))
      place.fail("this is a trace, not a history; use mtcheck replay");
    place.fail(
        fmt::format("this version reads the format '{}', not {}; convert the file, or use a newer mtcheck",
                    history_format, excerpt(format->text)));
  }
  HistoryFacts facts{{}, names_under(header, "crashed", place), names_under(header, "byzantine", place)};
  if (const Datum* init = header.find("init", place)) {
    if (init->kind != Datum::Kind::map)
      place.fail(R"('init' is not a map of balances; write it as {"p1":3,"p2":0})");
    facts.init = balances_in(*init, place);
  }
  return facts;
}

Record fields_of(const Datum& map, const Place& place, HistoryBuilder& builder) {
  Record record;
  std::array<bool, field_names.size()> seen{};
  map.for_each_entry([&](const Datum& key, const Datum& value) {
    const std::optional<Field> field = field_named(key.text);
    if (!field) {
      builder.ignore_field(key.text);
    } else if (std::exchange(seen[static_cast<std::size_t>(*field)], true)) {
      place.fail(fmt::format("duplicate key {}; keep one", excerpt(key.text)));
    } else if (value.is_scalar()) {
      const bool keyword = field == Field::op || field == Field::result;
      record[*field] = keyword && (value.text.starts_with(' ') || value.text.ends_with(' '))
                           ? without_padding(value.text)
                           : value.text;
    } else if (value.kind == Datum::Kind::map && field == Field::result) {
      record.balances = balances_in(value, place);
    } else if (value.kind != Datum::Kind::nil) {
      place.fail(fmt::format("{} is neither a string nor a number; write one", excerpt(key.text)));
    }
  });
  return record;
}

}  // namespace

RecordedHistory read_json_lines(DataReader& reader, const HistoryFacts& facts, const Budget& budget) {
  const Place& place = reader.place();
  const Datum* record = reader.next_record();
  const bool has_header = record != nullptr && is_header(*record, place);
  if (record != nullptr && !has_header && record->find("op", place) == nullptr) {
    place.fail(
        "this JSON is no history: its first record has neither 'format', 'op' nor Jepsen's 'f'; see "
        "docs/histories.md");
  }
  HistoryBuilder builder(has_header ? facts_in(*record, place) : HistoryFacts{}, facts, Notation::program,
                         place, budget);
  if (has_header) {
    record->for_each_entry([&](const Datum& key, const Datum&) {
      const auto matches = [&](std::string_view known) { return equals_ignoring_case(key.text, known); };
      if (std::ranges::none_of(header_keys, matches)) builder.ignore_field(key.text);
    });
    record = reader.next_record();
  }
  for (; record != nullptr; record = reader.next_record()) {
    const Record fields = fields_of(*record, place, builder);
    if (!fields[Field::op] && is_header(*record, place))
      place.fail("a second header; give each history a file of its own");
    builder.add(fields, place);
  }
  return std::move(builder).finish("json-lines");
}

}  // namespace mtcheck::detail
