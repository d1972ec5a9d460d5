// Any bytes as a scenario. Whatever is accepted must survive being saved in a trace and read again.
#include <mtcheck/checker/kinds/make_subject.hpp>
#include <mtcheck/generators/bounds_json.hpp>
#include <mtcheck/properties/formats/text_file.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mtcheck;
  using namespace mtcheck::detail;
  static const Catalog catalog;
  Json saved;
  try {
    const std::string text = decode_text({reinterpret_cast<const char*>(data), size}, "input");
    saved = bounds_to_json(make_subject(Scenario::from_toml(text), catalog).bounds);
  } catch (const InputError&) {
    return 0;
  }
  if (bounds_to_json(make_subject(scenario_from_json(saved, "copy"), catalog).bounds) != saved) std::abort();
  return 0;
}
