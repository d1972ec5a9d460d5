#pragma once

#include <mtcheck/checker/catalog/catalog.hpp>

namespace mtcheck {

// The whole mtcheck command line, over this catalog. Returns the exit code.
int run_command_line(int argc, const char* const* argv, const Catalog& catalog = {});

namespace detail {

class Crew;
int run_command_line(std::vector<std::string> words, const Catalog& catalog, Crew* crew);

}  // namespace detail
}  // namespace mtcheck
