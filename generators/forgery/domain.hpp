// What a forged field may hold. The explorer lists the messages of a domain, and the fuzzer draws from them.
#pragma once

#include <mtcheck/generators/forgery/fields.hpp>

namespace mtcheck::detail {

// Returns a number below its argument.
using Choose = std::function<std::size_t(std::size_t)>;

struct ForgedDomain {
  std::size_t processes = 0;  // a ProcessId may also be the one after these: the unknown process
  std::uint32_t highest_sn = 1;
  std::vector<Amount> amounts;
  std::vector<Value> values;
  std::vector<Number> numbers;  // for each plain integer, string and digest
  Vocabulary heard;

  // The values of a leaf, with no repeats.
  [[nodiscard]] std::vector<Bytes> options(const Schema& leaf, const Site& site) const;
  [[nodiscard]] const std::set<Bytes>& heard_at(const Site& site) const;
  // Whether honest processes put hashes or keys into this container, and not lists.
  [[nodiscard]] bool is_opaque(const Schema& container, const Site& site) const;
};

// Containers within containers deeper than this are forged empty, or as they were heard.
inline constexpr std::size_t deepest_forgery = 8;

// These may need MessageType::canonical.
Bytes draw_message(const Schema& schema, const ForgedDomain& domain, const Choose& choose);

struct Listing {
  std::vector<Bytes> messages;
  std::map<std::string, std::string> cuts;  // by the name of the field
  bool favours_processes = false;           // a cut may have kept a message and dropped its renaming
};
// Cuts where there would be more than about `limit`. Kinds of message that have a signature are left out.
Listing list_messages(const MessageType& type, const ForgedDomain& domain, std::size_t limit);
// What a Signature or a Digest may stand for. `heard` is what honest ones do.
Listing list_contents(const Schema& sealed, const ForgedDomain& domain, const std::set<Bytes>& heard,
                      std::size_t limit);

}  // namespace mtcheck::detail
