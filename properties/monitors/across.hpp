// The properties that relate the processes to each other. Each returns why it fails, if it does.
#pragma once

#include <mtcheck/properties/monitors/ending.hpp>
#include <mtcheck/properties/property.hpp>

#include <functional>

namespace mtcheck::detail {

using ValueText = std::function<std::string(const Value&)>;

std::optional<Violation> check_broadcast_validity(const Ending& ending, const ValueText& text);

// These have a meaning only at quiescence.
std::optional<Violation> check_termination(const Ending& ending);
std::optional<Violation> check_broadcast_termination_1(const Ending& ending);
std::optional<Violation> check_broadcast_termination_2(const Ending& ending, const ValueText& text,
                                                       Tally& tally);

}  // namespace mtcheck::detail
