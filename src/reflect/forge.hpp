// Builds any message of a reflected type from a series of choices. Trying every series gives the
// explorer's adversary, and choosing at random gives the fuzzer's.
#pragma once

#include <mtcheck/src/reflect/shapes.hpp>

#include <functional>
#include <vector>

namespace mtcheck::detail {

// Returns a number below its argument.
using Choose = std::function<std::size_t(std::size_t)>;

// What a forged field may hold.
struct ForgedDomain {
  std::size_t processes = 0;  // a ProcessId may also be the one after these: the unknown process
  std::uint32_t highest_sn = 1;
  std::vector<Amount> amounts;
  std::vector<Value> values;
};

inline constexpr std::size_t forged_integers = 3;  // 0, 1 and 2

template <class T>
void forge(T& item, const ForgedDomain& domain, const Choose& choose) {
  const auto descend = [&](auto& part) { forge(part, domain, choose); };
  if constexpr (std::same_as<T, ProcessId>) {
    item.index = static_cast<std::uint32_t>(choose(domain.processes + 1));
  } else if constexpr (std::same_as<T, Amount>) {
    item = domain.amounts.at(choose(domain.amounts.size()));
  } else if constexpr (std::same_as<T, SeqNo>) {
    item.value = static_cast<std::uint32_t>(choose(domain.highest_sn + 1));
  } else if constexpr (std::same_as<T, Value>) {
    item = domain.values.at(choose(domain.values.size()));
  } else if constexpr (std::same_as<T, ProcessSet>) {
    for (const ProcessId p : ProcessSet::first(domain.processes)) {
      if (choose(2) != 0) item.insert(p);
    }
  } else if constexpr (std::integral<T>) {
    item = static_cast<T>(choose(std::same_as<T, bool> ? 2 : forged_integers));
  } else if constexpr (std::is_enum_v<T> || std::same_as<T, std::string>) {
    throw InputError(
        "a Byzantine process cannot forge an enum or a string, whose values are not known; give the message "
        "a std::variant of structs in its place");
  } else if constexpr (Record<T>) {
    for_each_field(item, [&](const char*, auto& field) { descend(field); });
  } else if constexpr (is_a<T, PerProcess>) {
    item.resize(domain.processes);
    for (auto& entry : item) descend(entry);
  } else if constexpr (is_a<T, std::optional>) {
    item.reset();
    if (choose(2) != 0) descend(item.emplace());
  } else if constexpr (is_a<T, std::variant>) {
    select_alternative(item, choose(std::variant_size_v<T>));
    std::visit(descend, item);
  } else if constexpr (TupleLike<T>) {
    std::apply([&](auto&... parts) { (descend(parts), ...); }, item);
  } else if constexpr (Container<T>) {
    item.clear();
    if (choose(2) == 0) return;
    Element<T> element{};
    descend(element);
    append(item, std::move(element));
  }
}

}  // namespace mtcheck::detail
