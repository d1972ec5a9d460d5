#include <mtcheck/generators/connectivity.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

using Residual = std::vector<std::vector<bool>>;

bool augment(Residual& residual, std::vector<bool>& seen, std::size_t at, std::size_t sink) {
  if (at == sink) return true;
  seen[at] = true;
  for (std::size_t next = 0; next < residual.size(); ++next) {
    if (!residual[at][next] || seen[next] || !augment(residual, seen, next, sink)) continue;
    residual[at][next] = false;
    residual[next][at] = true;
    return true;
  }
  return false;
}

// Menger's theorem: a flow in which each process is an entry 2i, an exit 2i+1 and a unit edge between them.
std::size_t disjoint_paths(const PerProcess<ProcessSet>& neighbours, ProcessId from, ProcessId to) {
  const auto entry = [](ProcessId p) { return std::size_t{2} * p.index; };
  Residual residual(2 * neighbours.size(), std::vector<bool>(2 * neighbours.size()));
  for (const ProcessId p : ProcessSet::first(neighbours.size())) {
    residual[entry(p)][entry(p) + 1] = true;
    for (const ProcessId q : neighbours[p]) residual[entry(p) + 1][entry(q)] = true;
  }
  for (std::size_t paths = 0;; ++paths) {
    std::vector<bool> seen(residual.size());
    if (!augment(residual, seen, entry(from) + 1, entry(to))) return paths;
  }
}

}  // namespace

std::size_t connectivity(const PerProcess<ProcessSet>& neighbours) {
  const ProcessSet everyone = ProcessSet::first(neighbours.size());
  std::size_t least = neighbours.size() - 1;
  for (const ProcessId a : everyone) {
    for (const ProcessId b : everyone - neighbours[a]) {
      if (a < b) least = std::min(least, disjoint_paths(neighbours, a, b));
    }
  }
  return least;
}

}  // namespace mtcheck::detail
