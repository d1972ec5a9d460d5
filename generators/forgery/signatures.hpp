// Signed messages, as the adversary reads and builds them. It starts from a pattern, which is a message that
// says what each of its signatures is for, and fills that in with the signatures that it has.
#pragma once

#include <mtcheck/generators/forgery/domain.hpp>

namespace mtcheck::detail {

// What a signature is for. One for another type is another, whatever its bytes.
struct Statement {
  BOOST_HANA_DEFINE_STRUCT(Statement, (std::uint32_t, type), (Bytes, content));
  auto operator<=>(const Statement&) const = default;
};

struct Signed {
  BOOST_HANA_DEFINE_STRUCT(Signed, (Statement, statement), (ProcessId, signer));
};

// The signatures that correct processes have sent.
using Keyring = std::map<Statement, ProcessSet>;

// Those that have not been sent are out of its reach.
struct SigningMeans {
  const Keyring& sent;
  ProcessSet byzantine;
  ProcessSet everyone;
  ProcessSet voters;                           // those whose signatures a certificate most likely wants
  bool cheats = false;                         // in one place: with repeats, blanks or false names
  const Keyring::value_type* other = nullptr;  // if set, it cheats only with these signatures
  bool* met_another_list = nullptr;            // set on a list of signatures that is no certificate
  std::set<Statement>* wanted = nullptr;       // gets the statements whose signatures were looked for
};

// The signatures in one type of message.
class SignedFields {
 public:
  explicit SignedFields(MessageType type);

  [[nodiscard]] const MessageType& type() const { return type_; }
  // The schema of each type of Signature, by Statement::type.
  [[nodiscard]] const std::vector<const Schema*>& types() const { return types_; }
  [[nodiscard]] std::uint32_t number_of(const Schema& signature) const;
  // Blank ones are left out.
  [[nodiscard]] std::vector<Signed> in(const Schema& schema, std::string_view bytes) const;
  [[nodiscard]] std::vector<Signed> in(std::string_view message) const { return in(type_.schema(), message); }

 private:
  MessageType type_;
  std::vector<const Schema*> types_;
};

inline constexpr std::size_t most_patterns_of_a_kind = 256;

// A message of each kind that has such a signature, with its other fields taken from the statement.
std::vector<Bytes> patterns_about(const SignedFields& fields, const Statement& statement,
                                  const ForgedDomain& domain, ProcessSet byzantine);

// The pattern with one part changed, in each way, and its signatures left to say what they did.
std::vector<Bytes> splices_of(const SignedFields& fields, std::string_view pattern,
                              const ForgedDomain& domain);

// The first option of each choice is the most likely to be valid.
Bytes fill_in_signatures(const SignedFields& fields, std::string_view pattern, const SigningMeans& means,
                         const Choose& choose);

}  // namespace mtcheck::detail
