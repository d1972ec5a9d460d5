// The signed messages that Byzantine processes can make within one domain.
#pragma once

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/generators/forgery/signatures.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {

// Adds the signatures of correct processes in a message. Returns the statements that have gained one.
std::vector<Statement> collect_signatures(const SignedFields& fields, std::string_view message,
                                          ProcessSet byzantine, Keyring& sent);
// For System::signatures_in() and System::forgeries_with().
void append_signatures(const SignedFields& fields, std::string_view message, ProcessSet signers,
                       std::vector<Bytes>& signatures);
Keyring keyring_of(const std::vector<Bytes>& signatures);

// It works things out when first asked. The fields must outlive it.
class Counterfeiter {
 public:
  Counterfeiter(const SignedFields& fields, ForgedDomain domain, const Bounds& bounds);

  [[nodiscard]] const ForgedDomain& domain() const { return domain_; }

  // Those with no signature of a correct process.
  const Listing& alone();
  // Those with one or more of these.
  std::vector<const Bytes*> with(const Keyring& sent);

  // For random runs: the pattern as it can be signed, mostly well; and a message about the statement.
  [[nodiscard]] Bytes draw(std::string_view pattern, const Keyring& sent, Random& random) const;
  Bytes draw_about(const Statement& statement, const Keyring& sent, Random& random);

 private:
  struct Patterns {
    std::vector<Bytes> heard;
    std::vector<Bytes> made;
  };

  [[nodiscard]] SigningMeans means(const Keyring& sent, bool cheats) const;
  const Patterns& patterns(const Statement& statement);
  const std::set<Statement>& honest_statements();
  void add_fillings(const Bytes& pattern, const SigningMeans& with_these, std::set<Bytes>& messages) const;
  const std::set<Statement>& wanted_by(const Bytes& pattern);
  const std::vector<Bytes>& splices(const Bytes& pattern);
  void add_splices(const Bytes& pattern, const Keyring& sent, std::set<Bytes>& messages);
  const std::vector<Bytes>& fillings(const Bytes& pattern, const Keyring& own,
                                     const Keyring::value_type* other);

  const SignedFields& fields_;
  ForgedDomain domain_;
  ProcessSet byzantine_;
  ProcessSet everyone_;
  ProcessSet voters_;
  std::optional<std::set<Statement>> honest_statements_;
  std::map<Statement, Patterns> patterns_;
  std::optional<Listing> alone_;
  std::map<Bytes, std::vector<Bytes>> fillings_;
  std::map<Bytes, std::vector<Bytes>> splices_;
  std::map<Bytes, std::set<Statement>> wanted_;
};

}  // namespace mtcheck::detail
