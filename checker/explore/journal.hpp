// The units that are finished, in memory and, for --resume, in a file that survives kill -9.
#pragma once

#include <mtcheck/checker/explore/unit_worker.hpp>

#include <map>

namespace mtcheck::detail {

class Journal {
 public:
  // `identity` and the program decide a unit's result. Throws InputError if the file was written for another
  // identity. Release 1.0 did not name its program: `trusts_unnamed` says that its results still stand.
  Journal(const std::string& path, const Json& identity, bool trusts_unnamed);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  // `search` tells apart the searches that one verdict may need.
  [[nodiscard]] const SearchResult* find(const std::string& search, const Unit& unit);
  void add(const std::string& search, const Unit& unit, const SearchResult& result);

  [[nodiscard]] std::uint64_t resumed() const { return resumed_; }
  // Lines that are left unused: those of another program, and those that name none.
  [[nodiscard]] std::uint64_t foreign() const { return foreign_; }
  [[nodiscard]] std::uint64_t unnamed() const { return unnamed_; }
  // Why the file stopped growing, if it did. The search goes on without it.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  void read(const std::string& text, const Json& identity);
  void read_unit(const Json& line);

  std::string path_;
  std::string program_;
  bool trusts_unnamed_;
  std::uint64_t foreign_ = 0;
  std::uint64_t unnamed_ = 0;
  int file_ = -1;
  std::map<Bytes, SearchResult> finished_;
  std::uint64_t resumed_ = 0;
  std::string failure_;
};

}  // namespace mtcheck::detail
