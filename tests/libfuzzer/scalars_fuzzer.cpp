// Any text as an amount, a time and a list of balances.
#include <mtcheck/properties/formats/scalars.hpp>

#include <cstdlib>

namespace {

template <class Parse>
void unless_refused(Parse parse) {
  try {
    parse();
  } catch (const mtcheck::InputError& error) {
    if (!std::string_view(error.what()).starts_with("input: ")) std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mtcheck::detail;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  for (const Notation notation : {Notation::program, Notation::spreadsheet}) {
    unless_refused([&] { parse_whole_number(text, notation, "amount", {"input"}); });
    unless_refused([&] { parse_money(text, notation, "amount", {"input"}); });
    unless_refused([&] {
      if (parse_time(text, notation, "start", {"input"}).instant.fraction < 0) std::abort();
    });
  }
  unless_refused([&] { parse_balances(text, {"input"}); });
  return 0;
}
