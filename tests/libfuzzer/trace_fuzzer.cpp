// Any bytes as a trace. Whatever is accepted is replayed and reported, and must not crash.
#include <mtcheck/checker/replay/replay.hpp>
#include <mtcheck/checker/report/printers.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mtcheck;
  using namespace mtcheck::detail;
  static const Catalog catalog;
  try {
    const TraceFile trace = parse_trace({reinterpret_cast<const char*>(data), size}, "input");
    if (trace.scenario.detail_settings().contains("node")) return 0;  // that would run a command
    if (report_text(replay(trace, catalog, Budget(1))).empty()) std::abort();
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
