// What a process has outside its memory.
#pragma once

#include <mtcheck/src/protocol.hpp>

namespace mtcheck::detail {

struct Peripherals {
  BOOST_HANA_DEFINE_STRUCT(Peripherals, (std::optional<Bytes>, disk),
                           (std::vector<Bytes>, timers));  // sorted

  // Without restarts nobody reads the disk, and it would only tell states apart.
  void obey(const Effect& effect, bool keeps_disk) {
    if (effect.kind == Effect::Kind::write && keeps_disk) disk = effect.body;
    if (effect.kind == Effect::Kind::restart) timers.clear();
    if (effect.kind == Effect::Kind::cancel_timer) std::erase(timers, effect.body);
    if (effect.kind == Effect::Kind::set_timer && !std::ranges::binary_search(timers, effect.body))
      timers.insert(std::ranges::lower_bound(timers, effect.body), effect.body);
  }
};

}  // namespace mtcheck::detail
