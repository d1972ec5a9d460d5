// The three judges of a protocol, and the worlds in which they judge it.
#pragma once

#include <mtcheck/mtcheck.hpp>

#include "world.hpp"

namespace mutation {

struct Protocol {
  std::string_view name;
  std::vector<World> worlds;
  void (*add_to)(mtcheck::Catalog&) = nullptr;
  void (*simulate_once)(const World&, Dice&) = nullptr;
};

const std::vector<Protocol>& protocols();

// Each gives the property that the active mutant violates, or nothing if it finds none.
struct Finding {
  std::string property;
  bool undecided = false;
  std::string report;

  [[nodiscard]] bool caught() const { return !property.empty(); }
};
Finding explore(const Protocol& protocol, const World& world, double seconds);
Finding fuzz(const Protocol& protocol, const World& world, double seconds);
Finding simulate(const Protocol& protocol, const World& world);

}  // namespace mutation
