// The items of Overheard, as a ledger over a broadcast writes and reads them.
#pragma once

#include <mtcheck/checker/system/system.hpp>

namespace mtcheck::detail {

enum class Layer : std::uint8_t { ledger, broadcast };

struct Intelligence {
  enum class Kind : std::uint8_t {
    news,       // an honest process sent what could not be forged: a ledger's message, or a broadcast's field
    tried,      // a kind of forged message reached a process
    effective,  // and changed something there
  };
  BOOST_HANA_DEFINE_STRUCT(Intelligence, (Kind, kind), (Layer, layer), (std::string, site), (Bytes, content));
};

inline std::vector<Intelligence> select(const Overheard& overheard, Intelligence::Kind kind, Layer layer) {
  std::vector<Intelligence> found;
  for (const Bytes& item : overheard) {
    auto intelligence = from_bytes<Intelligence>(item);
    if (intelligence.kind == kind && intelligence.layer == layer) found.push_back(std::move(intelligence));
  }
  return found;
}

}  // namespace mtcheck::detail
