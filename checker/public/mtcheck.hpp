// Explore, fuzz and replay from C++, or offer the whole command line over your own protocols.
#pragma once

#include <mtcheck/checker/api/api.hpp>
#include <mtcheck/checker/cli/command_line.hpp>
