#include <mtcheck/checker/explore/alike.hpp>

#include <array>

namespace mtcheck::detail {
namespace {

// Kuhn's algorithm.
struct Pairing {
  ProcessSet processes;
  const std::function<bool(ProcessId, ProcessId)>& fits;
  ProcessSet taken{};
  ProcessSet visited{};
  std::array<ProcessId, ProcessSet::capacity> holder{};

  bool find_partner(ProcessId p) {
    for (const ProcessSet candidates : {processes - taken, taken}) {
      for (const ProcessId q : candidates) {
        if (visited.contains(q) || !fits(p, q)) continue;
        visited.insert(q);
        if (taken.contains(q) && !find_partner(holder.at(q.index))) continue;
        taken.insert(q);
        holder.at(q.index) = p;
        return true;
      }
    }
    return false;
  }
};

}  // namespace

void sort_alike(ProcessSet alike, std::vector<Id>& outputs, std::vector<Id>& sets,
                std::vector<ProcessId>& origins) {
  origins.clear();
  for (const ProcessId p : ProcessSet::first(outputs.size())) origins.push_back(p);
  for (const ProcessId later : alike) {
    const std::size_t b = later.index;
    for (const ProcessId earlier : alike& ProcessSet::first(b)) {
      const std::size_t a = earlier.index;
      if (std::pair(outputs[a], sets[a]) <= std::pair(outputs[b], sets[b])) continue;
      std::swap(outputs[a], outputs[b]);
      std::swap(sets[a], sets[b]);
      std::swap(origins[a], origins[b]);
    }
  }
}

bool can_pair_up(ProcessSet processes, const std::function<bool(ProcessId, ProcessId)>& fits) {
  Pairing pairing{processes, fits};
  for (const ProcessId p : processes) {
    pairing.visited = {};
    if (!pairing.find_partner(p)) return false;
  }
  return true;
}

}  // namespace mtcheck::detail
