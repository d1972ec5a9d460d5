// Any text as a relation and as a specification file. What is accepted must survive being written and read
// again.
#include <mtcheck/properties/formats/specification_file.hpp>
#include <mtcheck/properties/formats/text_file.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mtcheck;
  Specification spec{.name = "input"};
  try {
    const std::string text = detail::decode_text({reinterpret_cast<const char*>(data), size}, "input");
    if (text.find('=') == std::string::npos) {
      spec.respects.emplace_back(text);
    } else {
      spec = Specification::from_toml(text, "input");
    }
  } catch (const InputError&) {
    return 0;
  }
  if (Specification::from_toml(detail::to_toml(spec)).respects.size() != spec.respects.size()) std::abort();
  return 0;
}
