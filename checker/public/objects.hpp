// The explorer for objects other than money transfer.
#pragma once

#include <mtcheck/checker/api/object.hpp>
