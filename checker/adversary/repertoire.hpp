// The messages that Byzantine processes can make up, of the ledger and of the broadcast. Those of a
// whole-process protocol count as a ledger's.
#pragma once

#include <mtcheck/checker/adversary/counterfeiter.hpp>
#include <mtcheck/checker/adversary/intelligence.hpp>
#include <mtcheck/checker/adversary/rehearsal.hpp>
#include <mtcheck/generators/forgery/domain.hpp>

namespace mtcheck::detail {

// It works things out when first asked, so one thread uses one. The subject must outlive it.
class Repertoire {
 public:
  explicit Repertoire(const Subject& subject);

  const Listing& values();
  Value any_value(const Choose& choose);

  // A receiver may keep each value of a field apart, so its states would double with each. The values that
  // honest code gives no reason for are therefore tried one at a time, each as an oddity. Number 0 is none.
  [[nodiscard]] std::size_t oddities() const { return oddities_.size(); }
  ForgedDomain domain_of(TransferId instance, const std::vector<Value>& values, std::size_t oddity);
  [[nodiscard]] Listing packets(const ForgedDomain& domain) const;
  [[nodiscard]] Bytes any_packet(const ForgedDomain& domain, const Choose& choose) const;
  const RehearsedInstance& rehearsed(TransferId instance, const Value& value);

  // Of the messages on the wire: a protocol's, or a broadcast's.
  [[nodiscard]] const SignedFields& signed_fields() const { return signed_fields_; }
  std::shared_ptr<Counterfeiter> counterfeiter(TransferId instance, const std::vector<Value>& values,
                                               std::size_t oddity);
  // These two are for a protocol.
  Counterfeiter& counterfeiter();
  const std::vector<Plot>& plots();

  // Adds what an honest process sent, if it has something that cannot be forged yet.
  void overhear_value(std::string_view value, Overheard& overheard);
  void overhear_packet(std::string_view packet, Overheard& overheard);

 private:
  struct Oddity {
    std::vector<Number> numbers;
    Vocabulary heard;
  };

  const ForgedDomain& ledger_domain();
  [[nodiscard]] bool is_news(const MessagePart& field, const ForgedDomain& domain) const;

  const Subject& subject_;
  bool broadcast_is_open_;
  SignedFields signed_fields_;
  std::map<Bytes, std::shared_ptr<Counterfeiter>> counterfeiters_;
  std::optional<std::vector<Plot>> plots_;
  ForgedDomain common_;
  std::vector<Oddity> oddities_;
  std::optional<ForgedDomain> ledger_domain_;
  std::optional<Listing> values_;
  std::map<std::pair<TransferId, Value>, RehearsedInstance> rehearsed_;
  bool rehearsal_died_ = false;
  std::map<TransferId, ForgedDomain> widest_;  // over all values and oddities
  std::set<Bytes, std::less<>> examined_values_;
  std::set<Bytes, std::less<>> examined_packets_;
};

}  // namespace mtcheck::detail
