// A relation as a table of all its pairs, straight from its text. Shares no code with the product.
#pragma once

#include <mtcheck/properties/history/history.hpp>

#include <string>
#include <vector>

namespace mtcheck::detail::testing {

using RelationTable = std::vector<std::vector<bool>>;

RelationTable table_of(const std::string& relation, const std::vector<Operation>& operations,
                       ProcessId viewer);

}  // namespace mtcheck::detail::testing
