// RapidCheck generators of scenarios, workloads, fault plans and schedules, for mtcheck::run().
#pragma once

#include <mtcheck/checker/api/api.hpp>
#include <mtcheck/generators/gen.hpp>
