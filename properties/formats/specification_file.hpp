// Specifications in TOML.
#pragma once

#include <mtcheck/properties/specification.hpp>

#include <span>
#include <string_view>

namespace mtcheck::detail {

// Whether this stands for a file, wherever a specification is named.
bool names_a_file(std::string_view name);

// `extends` names one of `known`, or a file beside `source`. These throw InputError.
Specification read_specification(const std::string& path, std::span<const Specification> known);
Specification parse_specification(std::string_view text, const std::string& source,
                                  std::span<const Specification> known);

// Needs no other file and no catalog.
std::string to_toml(const Specification& spec);

}  // namespace mtcheck::detail
