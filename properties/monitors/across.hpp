// The properties that relate the processes to each other. Each returns why it fails, if it does.
#pragma once

#include <mtcheck/properties/monitors/ending.hpp>
#include <mtcheck/properties/property.hpp>

#include <functional>

namespace mtcheck::detail {

using ValueText = std::function<std::string(const Value&)>;

std::optional<Violation> check_broadcast_validity(const Ending& ending, const ValueText& text);
std::optional<Violation> check_broadcast_consistency(const Ending& ending, const ValueText& text,
                                                     Tally& tally);

// These have a meaning only at quiescence.
std::optional<Violation> check_termination(const Ending& ending);
// Without totality to pass it on, it must speak of every correct process and not of the sender alone.
std::optional<Violation> check_broadcast_termination_1(const Ending& ending, bool is_total);
std::optional<Violation> check_broadcast_termination_2(const Ending& ending, const ValueText& text,
                                                       Tally& tally);

}  // namespace mtcheck::detail
