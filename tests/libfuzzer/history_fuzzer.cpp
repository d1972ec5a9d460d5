// Any bytes as a history: JSON Lines, CSV, EDN or JSON, in any encoding. Whatever is accepted must survive
// being written and read again, and the oracle must judge and explain it without a crash or a refused
// witness.
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/formats/recorded_history.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mtcheck;
  using namespace mtcheck::detail;
  History history;
  try {
    const std::string text = decode_text({reinterpret_cast<const char*>(data), size}, "input");
    HistoryFacts facts;
    if (text.find('{') > text.find('\n') && !text.starts_with(';'))
      facts.init = {{"p1", {3}}, {"p2", {0}}, {"p3", {0}}};
    history = parse_history(text, "input", facts, Budget()).history;
  } catch (const InputError&) {
    return 0;
  }
  if (parse_history(to_json_lines(history), "copy", {}, Budget()).history.operations.size() !=
      history.operations.size())
    std::abort();

  Specification spec = built_in_specifications()[size % built_in_specifications().size()];
  spec.justified_aborts = size / 8 % 2 == 0;
  const Judgement judgement = judge_within(history, spec, Budget(), 2000);
  if (judgement.reason.find("bug") != std::string::npos) std::abort();
  if (judgement.verdict == Verdict::violated && explain(history, spec, Budget(0.05)).text.empty())
    std::abort();
  return 0;
}
