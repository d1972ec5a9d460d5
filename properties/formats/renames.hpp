// --rename: other names for the fields, the columns and Jepsen's functions.
#pragma once

#include <mtcheck/properties/formats/scalars.hpp>

namespace mtcheck::detail {

class Renames {
 public:
  // "OLD=NEW". Throws InputError.
  void add(std::string_view rule);
  [[nodiscard]] bool empty() const { return rules_.empty(); }
  // The result lives as long as this and `name` do.
  [[nodiscard]] std::string_view operator()(std::string_view name) const;

 private:
  std::vector<std::pair<std::string, std::string>> rules_;
};

// Flags that would supply the `missing` fields from the `unused` ones, such as "--rename src=from".
std::string suggest_renames(const std::vector<std::string_view>& missing,
                            const std::vector<std::string_view>& unused);

}  // namespace mtcheck::detail
