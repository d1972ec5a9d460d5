#include <mtcheck/properties/formats/recorded_history.hpp>

#include <mtcheck/properties/formats/readers.hpp>

namespace mtcheck::detail {
namespace {

bool is_from_jepsen(DataReader reader, Dialect dialect) {
  if (dialect == Dialect::edn) return true;
  const Datum* first = reader.next_record();
  return first != nullptr && first->find("op", reader.place()) == nullptr &&
         first->find("f", reader.place()) != nullptr;
}

RecordedHistory read_any_format(std::string_view text, std::string_view source, const HistoryFacts& facts,
                                const Budget& budget) {
  const std::optional<Dialect> dialect = detect_dialect(text);
  if (!dialect) {
    const std::string edn = has_csv_header(text, facts.renames) ? "" : jepsen_text_as_edn(text, budget);
    if (edn.empty()) return read_csv(text, source, facts, budget);
    DataReader reader(edn, Dialect::edn, {source, 1});
    RecordedHistory recorded = read_jepsen(reader, facts, budget);
    recorded.format = "jepsen-text";
    return recorded;
  }
  DataReader reader(text, *dialect, {source, 1}, &facts.renames);
  if (!is_from_jepsen(reader, *dialect)) return read_json_lines(reader, facts, budget);
  RecordedHistory recorded = read_jepsen(reader, facts, budget);
  recorded.format = dialect == Dialect::edn ? "jepsen-edn" : "jepsen-json";
  return recorded;
}

}  // namespace

RecordedHistory parse_history(std::string_view text, std::string_view source, const HistoryFacts& facts,
                              const Budget& budget) {
  const Place whole{source};
  if (without_padding(text).empty())
    whole.fail("the history is empty, so there is nothing to check; was anything recorded?");
  RecordedHistory recorded = read_any_format(text, source, facts, budget);
  if (!recorded.history.operations.empty()) return recorded;
  if (!recorded.history.byzantine.empty())
    whole.fail(
        "the history is empty but for Byzantine processes, whose records prove nothing; add a correct one's");
  whole.fail(
      "the history is empty: it has no operations that could have had an effect or a result; was anything "
      "recorded?");
}

}  // namespace mtcheck::detail
