// The system of replicas that follow their scripts.
#pragma once

#include <mtcheck/checker/object/replica.hpp>
#include <mtcheck/checker/system/system.hpp>

namespace mtcheck::detail {

// Both arguments must outlive it.
std::unique_ptr<System> make_object_system(const ReplicaKind& kind, const ObjectScenario<Bytes>& scenario);

}  // namespace mtcheck::detail
