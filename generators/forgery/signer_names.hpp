// The ways in which a certificate names its signers, learnt from one that honest code built.
#pragma once

#include <mtcheck/generators/forgery/fields.hpp>

namespace mtcheck::detail {

// Values of one type, each of which goes with a signer: the elements of a certificate, or their statements.
class NamingExamples {
 public:
  explicit NamingExamples(const Schema& schema) : schema_(schema) {}
  void add(ProcessId signer, std::string_view value);
  [[nodiscard]] std::size_t size() const { return examples_.size(); }

  // The first example, with `name` in each field that names the signer in all of them, counting from 0 or 1,
  // and with `signature` in place of its own.
  [[nodiscard]] Bytes renamed(ProcessId name, std::string_view signature = {}) const;

 private:
  struct Leaf {
    const Schema* schema;
    std::size_t depth;
    std::string_view bytes;
  };
  struct Example {
    ProcessId signer;
    std::string_view bytes;
    std::vector<Leaf> leaves;
  };

  const Schema& schema_;
  std::vector<Example> examples_;
};

// If the field lists the signers `before`, as a list, a set or a bitmap: the same for `after`.
std::optional<Bytes> relisted(const Schema& schema, std::string_view field,
                              const std::vector<ProcessId>& before, const std::vector<ProcessId>& after);

}  // namespace mtcheck::detail
