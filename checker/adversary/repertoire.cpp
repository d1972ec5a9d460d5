#include <mtcheck/checker/adversary/repertoire.hpp>

#include <mtcheck/src/ledger/none.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_values = 2048;
constexpr std::size_t most_packets_of_a_kind = 256;
constexpr std::size_t most_remembered_rehearsals = 10'000;
constexpr std::size_t most_remembered_counterfeiters = 1'000;

// The last is 1 to whoever drops the high half of 128 bits.
const std::vector<Number> limits_of_a_type{lowest_number, highest_number, (Number{1} << 64U) + 1};

}  // namespace

Repertoire::Repertoire(const Subject& subject)
    : subject_(subject),
      broadcast_is_open_(is_open(subject.broadcast->message.schema())),
      signed_fields_(subject.protocol != nullptr ? subject.protocol->message : subject.broadcast->message),
      oddities_(1) {
  const Bounds& bounds = subject.bounds;
  common_ = {.processes = bounds.n(), .highest_sn = bounds.highest_sn(), .amounts = bounds.forged_amounts};
  if (subject.forges_limits && has_plain_field(subject.broadcast->message.schema())) {
    for (const Number number : {Number{0}, Number(bounds.n()), Number{-1}, lowest_number, highest_number})
      oddities_.push_back({{number}, {}});
  }
  for (Intelligence& news : select(subject.overheard, Intelligence::Kind::news, Layer::broadcast))
    oddities_.push_back({{}, {{news.site, {std::move(news.content)}}}});
}

const ForgedDomain& Repertoire::ledger_domain() {
  if (ledger_domain_) return *ledger_domain_;
  const Schema& schema = subject_.code().message.schema();
  ForgedDomain domain = common_;
  // Any integer may be money, or name a process.
  for (const Amount amount : domain.amounts) {
    if (subject_.forges_limits || amount != Amount::largest()) domain.numbers.push_back(amount.value);
  }
  if (subject_.forges_limits) {
    domain.numbers.push_back(domain.processes);
    domain.numbers.insert(domain.numbers.end(), limits_of_a_type.begin(), limits_of_a_type.end());
  }
  if (subject_.protocol != nullptr) {
    for (const Plot& plot : plots()) {
      for (const RehearsedSend& send : plot.sends) learn(schema, send.message, domain.heard);
    }
  } else if (is_open(schema)) {
    domain.heard = rehearse_transfers(subject_, subject_.bounds.byzantine, domain.amounts);
  }
  for (const Intelligence& news : select(subject_.overheard, Intelligence::Kind::news, Layer::ledger))
    learn(schema, news.content, domain.heard);
  return ledger_domain_.emplace(std::move(domain));
}

const Listing& Repertoire::values() {
  if (values_) return *values_;
  if (subject_.bounds.has_accounts())
    return values_.emplace(list_messages(subject_.code().message, ledger_domain(), most_values));
  const auto others = static_cast<std::int32_t>(subject_.bounds.forged_values);
  values_.emplace();
  for (std::int32_t above = 0; above <= others; ++above)
    values_->messages.push_back(opaque_value(1 + above).bytes);
  for (std::int32_t below = 1; below <= others; ++below)
    values_->messages.push_back(opaque_value(1 - below).bytes);
  return *values_;
}

Value Repertoire::any_value(const Choose& choose) {
  if (!subject_.bounds.has_accounts()) return {values().messages[choose(values().messages.size())]};
  const MessageType& type = subject_.code().message;
  return {type.canonical(draw_message(type.schema(), ledger_domain(), choose))};
}

const RehearsedInstance& Repertoire::rehearsed(TransferId instance, const Value& value) {
  if (rehearsed_.size() > most_remembered_rehearsals) rehearsed_.clear();
  const auto [entry, is_new] = rehearsed_.try_emplace({instance, value});
  if (is_new && !rehearsal_died_) entry->second = rehearse_instance(subject_, instance, value);
  rehearsal_died_ |= entry->second.died;
  return entry->second;
}

ForgedDomain Repertoire::domain_of(TransferId instance, const std::vector<Value>& values,
                                   std::size_t oddity) {
  ForgedDomain domain = common_;
  domain.values = values;
  domain.numbers = oddities_[oddity].numbers;
  domain.heard = oddities_[oddity].heard;
  for (const Value& value : broadcast_is_open_ ? std::span(values) : std::span<const Value>())
    learn(rehearsed(instance, value).vocabulary, domain.heard);
  return domain;
}

std::shared_ptr<Counterfeiter> Repertoire::counterfeiter(TransferId instance,
                                                         const std::vector<Value>& values,
                                                         std::size_t oddity) {
  if (counterfeiters_.size() > most_remembered_counterfeiters) counterfeiters_.clear();
  std::shared_ptr<Counterfeiter>& known = counterfeiters_[to_bytes(std::tie(instance, values, oddity))];
  if (!known)
    known =
        std::make_shared<Counterfeiter>(signed_fields_, domain_of(instance, values, oddity), subject_.bounds);
  return known;
}

Counterfeiter& Repertoire::counterfeiter() {
  std::shared_ptr<Counterfeiter>& known = counterfeiters_[{}];
  if (!known) known = std::make_shared<Counterfeiter>(signed_fields_, ledger_domain(), subject_.bounds);
  return *known;
}

const std::vector<Plot>& Repertoire::plots() {
  return plots_ ? *plots_ : plots_.emplace(rehearse_protocol(subject_));
}

Listing Repertoire::packets(const ForgedDomain& domain) const {
  return list_messages(subject_.broadcast->message, domain, most_packets_of_a_kind);
}

Bytes Repertoire::any_packet(const ForgedDomain& domain, const Choose& choose) const {
  const MessageType& type = subject_.broadcast->message;
  Bytes message = draw_message(type.schema(), domain, choose);
  return broadcast_is_open_ ? type.canonical(message) : message;
}

bool Repertoire::is_news(const MessagePart& field, const ForgedDomain& domain) const {
  using Kind = Schema::Kind;
  const Kind kind = field.schema.kind;
  if (!field.is_leaf || kind == Kind::value || kind == Kind::process_set || kind == Kind::signature)
    return false;
  // If `forged-amounts` leaves out an amount of the clients, it is meant to.
  if (kind == Kind::amount && subject_.bounds.clients_may_pay(from_bytes<Amount>(field.bytes))) return false;
  const std::vector<Bytes> known = domain.options(field.schema, field.site);
  return std::ranges::find(known, field.bytes) == known.end();
}

void Repertoire::overhear_value(std::string_view value, Overheard& overheard) {
  if (!subject_.bounds.has_accounts() || examined_values_.contains(value)) return;
  examined_values_.emplace(value);
  const bool is_signed = subject_.protocol != nullptr && !signed_fields_.in(value).empty();
  bool news = !is_signed && values().favours_processes &&
              std::ranges::find(values().messages, value) == values().messages.end();
  for_each_part(subject_.code().message.schema(), value,
                [&](const MessagePart& field) { news = news || is_news(field, ledger_domain()); });
  if (news)
    overheard.insert(to_bytes(Intelligence{Intelligence::Kind::news, Layer::ledger, {}, Bytes(value)}));
}

void Repertoire::overhear_packet(std::string_view packet, Overheard& overheard) {
  if (examined_packets_.contains(packet)) return;
  examined_packets_.emplace(packet);
  ByteReader in(packet);
  TransferId instance;
  decode(instance, in);
  const auto [widest, is_new] = widest_.try_emplace(instance);
  if (is_new) {
    std::vector<Value> all;
    for (const Bytes& value : broadcast_is_open_ ? std::span(values().messages) : std::span<const Bytes>())
      all.push_back({value});
    widest->second = domain_of(instance, all, 0);
    for (const Oddity& oddity : oddities_) {
      widest->second.numbers.insert(widest->second.numbers.end(), oddity.numbers.begin(),
                                    oddity.numbers.end());
      learn(oddity.heard, widest->second.heard);
    }
  }
  for_each_part(subject_.broadcast->message.schema(), in.rest(), [&](const MessagePart& field) {
    if (!is_news(field, widest_.at(instance))) return;
    overheard.insert(
        to_bytes(Intelligence{Intelligence::Kind::news, Layer::broadcast, field.site, Bytes(field.bytes)}));
  });
}

}  // namespace mtcheck::detail
