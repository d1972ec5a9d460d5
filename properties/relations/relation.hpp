// A relation between the operations of a history, as docs/specifications.md writes it.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <memory>
#include <string>

namespace mtcheck {

namespace detail {
struct RelationTerm;

class RelationError : public InputError {
 public:
  RelationError(const std::string& text, std::size_t at, const std::string& cause);
  std::size_t offset;
  std::string complaint;
};
}  // namespace detail

class Relation {
 public:
  // Such as "transfer ; real-time(50) ; read". Throws InputError.
  Relation(std::string text);
  Relation(const char* text) : Relation(std::string(text)) {}

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const detail::RelationTerm& detail_term() const { return *term_; }

 private:
  std::string text_;
  std::shared_ptr<const detail::RelationTerm> term_;
};

}  // namespace mtcheck
