// --html and --svg: results become pictures, and pictures become files.
#pragma once

#include <mtcheck/checker/report/junit.hpp>
#include <mtcheck/checker/report/page/picture.hpp>
#include <mtcheck/properties/specification.hpp>

#include <span>

namespace mtcheck::detail {

struct CheckResult;
struct Report;

// The report's bounds name one of `specifications`.
Picture picture_of(const Report& report, std::span<const Specification> specifications);
Picture picture_of(const CheckResult& result);

// What came of one input.
struct Exhibit {
  TestCase test;
  Picture picture;
};

std::string html_page(const std::string& title, const std::vector<Exhibit>& exhibits);
std::string svg_file(const Exhibit& exhibit);

}  // namespace mtcheck::detail
