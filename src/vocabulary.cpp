#include <mtcheck/src/vocabulary.hpp>

#include <utility>

namespace mtcheck {
namespace detail {
namespace {

thread_local ProcessSet named_replicas;

}  // namespace

void throw_no_entry(ProcessId p, std::size_t size) {
  throw std::out_of_range("a PerProcess of size " + std::to_string(size) + " has no entry for " +
                          to_string(p) +
                          "; resize it to setup.n in start(), and test a name from a message with has()");
}

ReplicaNames::ReplicaNames(ProcessSet replicas) : outer_(std::exchange(named_replicas, replicas)) {}
ReplicaNames::~ReplicaNames() { named_replicas = outer_; }
ProcessSet ReplicaNames::current() { return named_replicas; }

}  // namespace detail

std::string to_string(ProcessId p) {
  const ProcessSet replicas = detail::ReplicaNames::current();
  if (replicas.contains(p)) return "r" + std::to_string(p.index - (*replicas.begin()).index + 1);
  return "p" + std::to_string(std::uint64_t{p.index} + 1);
}

}  // namespace mtcheck
