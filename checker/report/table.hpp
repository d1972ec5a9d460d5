#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mtcheck::detail {

enum class TableFormat : std::uint8_t { text, markdown, csv, latex };

// The first row is the header.
using Table = std::vector<std::vector<std::string>>;

std::string table_text(Table table, TableFormat format);

}  // namespace mtcheck::detail
