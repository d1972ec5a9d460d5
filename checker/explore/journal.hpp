// The units that are finished, in memory and, for --resume, in a file that survives kill -9.
#pragma once

#include <mtcheck/checker/explore/unit.hpp>

#include <map>

namespace mtcheck::detail {

class Journal {
 public:
  // `identity` is all that decides a unit's result. Throws InputError if the file was written for another.
  Journal(const std::string& path, const Json& identity);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  // `search` tells apart the searches that one verdict may need.
  [[nodiscard]] const SearchResult* find(const std::string& search, const Unit& unit);
  void add(const std::string& search, const Unit& unit, const SearchResult& result);

  [[nodiscard]] std::uint64_t resumed() const { return resumed_; }
  // Why the file stopped growing, if it did. The search goes on without it.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  void read(const std::string& text, const Json& identity);

  std::string path_;
  int file_ = -1;
  std::map<Bytes, SearchResult> finished_;
  std::uint64_t resumed_ = 0;
  std::string failure_;
};

}  // namespace mtcheck::detail
