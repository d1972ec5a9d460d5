#include <mtcheck/checker/adversary/eavesdropper.hpp>

#include <mtcheck/checker/adversary/forger.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

// Honest values may follow from forged ones, as a counter does, and then there is no last one.
constexpr std::size_t most_news = 256;
constexpr std::size_t most_lessons = 3;

bool is_news(const Bytes& item) { return from_bytes<Intelligence>(item).kind == Intelligence::Kind::news; }

std::vector<std::string> idle_kinds(const Overheard& overheard, Layer layer) {
  std::vector<std::string> idle;
  for (Intelligence tried : select(overheard, Intelligence::Kind::tried, layer)) {
    tried.kind = Intelligence::Kind::effective;
    if (!overheard.contains(to_bytes(tried))) idle.push_back(tried.content);
  }
  return idle;
}

// Whether honest code sends this kind of message from where a Byzantine process stands to a correct one.
bool is_theirs_to_send(const Subject& subject, Repertoire& repertoire, const std::string& kind) {
  const auto is_such = [&](const RehearsedSend& send) {
    return subject.bounds.byzantine.contains(send.from) &&
           !subject.bounds.byzantine.includes(send.receivers) &&
           kind_of_message(subject.code().message.schema(), send.message) == kind;
  };
  return std::ranges::any_of(repertoire.plots(),
                             [&](const Plot& plot) { return std::ranges::any_of(plot.sends, is_such); });
}

void add_cuts(const Listing& listing, AdversaryAccount& account) {
  for (const auto& [field, how] : listing.cuts) account.cuts.push_back(fmt::format("{}: {}", field, how));
  account.favours_processes |= listing.favours_processes;
}

}  // namespace

void Eavesdropper::hear_value(std::string_view value) {
  if (repertoire_ != nullptr && !values_.contains(value)) values_.emplace(value);
}

void Eavesdropper::hear_packet(std::string_view packet) {
  if (repertoire_ != nullptr && !packets_.contains(packet)) packets_.emplace(packet);
}

std::optional<std::string> Eavesdropper::doubt(Layer layer, std::string_view message) {
  const MessageType& type = layer == Layer::ledger ? subject_.code().message : subject_.broadcast->message;
  const auto [entry, is_new] =
      effective_.at(static_cast<std::size_t>(layer)).try_emplace(kind_of_message(type.schema(), message));
  if (is_new) overheard_.insert(to_bytes(Intelligence{Intelligence::Kind::tried, layer, {}, entry->first}));
  return entry->second ? std::nullopt : std::optional(entry->first);
}

void Eavesdropper::dispel(Layer layer, const std::string& kind) {
  effective_.at(static_cast<std::size_t>(layer))[kind] = true;
  overheard_.insert(to_bytes(Intelligence{Intelligence::Kind::effective, layer, {}, kind}));
}

const Overheard& Eavesdropper::overheard() {
  for (const Bytes& value : std::exchange(values_, {})) repertoire_->overhear_value(value, overheard_);
  for (const Bytes& packet : std::exchange(packets_, {})) repertoire_->overhear_packet(packet, overheard_);
  return overheard_;
}

AdversaryAccount ForgingKind::account_for_adversary(const Subject& subject,
                                                    const Overheard& overheard) const {
  AdversaryAccount account;
  if (!subject.bounds.forges()) return account;
  Forger forger(subject);
  Repertoire& repertoire = forger.repertoire();
  const Listing& values = repertoire.values();
  add_cuts(values, account);
  if (subject.protocol != nullptr) add_cuts(repertoire.counterfeiter().alone(), account);

  std::vector<std::string> idle = idle_kinds(overheard, Layer::broadcast);
  const std::vector<TransferId> instances = forger.instances();
  if (!instances.empty() && !values.messages.empty()) {
    std::vector<Value> palette;
    for (const Bytes& value : values.messages) {
      if (palette.size() < subject.bounds.forged_values) palette.push_back({value});
    }
    const auto counterfeiter = repertoire.counterfeiter(instances.back(), palette, repertoire.oddities() - 1);
    add_cuts(repertoire.packets(counterfeiter->domain()), account);
    add_cuts(counterfeiter->alone(), account);
    if (repertoire.oddities() > 1)
      account.cuts.emplace_back(
          "the broadcast's fields: one value at a time that honest code would not send");
    // It is no wonder if nobody heeds a message that is not a Byzantine process's to send, such as another's
    // INIT.
    std::erase_if(idle, [&](const std::string& kind) {
      const ProcessSet byzantine = subject.bounds.byzantine;
      bool is_known = false;
      for (const TransferId instance : instances) {
        if (instance.sn.value > 1) continue;
        const RehearsedInstance& run = repertoire.rehearsed(instance, palette.front());
        if (!run.senders.contains(kind)) continue;
        if (!(run.senders.at(kind) & byzantine).empty() && !byzantine.includes(run.receivers.at(kind)))
          return false;
        is_known = true;
      }
      return is_known;
    });
  }
  for (std::string& kind : idle_kinds(overheard, Layer::ledger)) {
    if (subject.protocol == nullptr || is_theirs_to_send(subject, repertoire, kind))
      idle.push_back(std::move(kind));
  }
  for (const std::string& kind : idle) {
    account.warnings.push_back(fmt::format(
        "no forged {} ever changed a state, so the adversary may be unable to build a valid one", kind));
  }
  const auto is_unused = [&](const Bytes& item) {
    return is_news(item) && !subject.overheard.contains(item);
  };
  if (const auto unused = std::ranges::count_if(overheard, is_unused); unused > 0) {
    account.cuts.push_back(counted(static_cast<std::uint64_t>(unused), "value") +
                           " that honest processes sent: not forged, since new ones kept coming");
  }
  return account;
}

std::optional<Subject> ForgingKind::with_stronger_adversary(const Subject& subject,
                                                            const Overheard& overheard) const {
  if (!subject.bounds.forges()) return {};
  Subject stronger = subject;
  for (const Bytes& item : overheard) {
    if (subject.lessons < most_lessons && stronger.overheard.size() < most_news && is_news(item))
      stronger.overheard.insert(item);
  }
  stronger.forges_limits = true;
  ++stronger.lessons;
  const bool gains_limits =
      !subject.forges_limits &&
      ((subject.bounds.has_accounts() && has_plain_field(subject.code().message.schema())) ||
       has_plain_field(subject.broadcast->message.schema()));
  if (!gains_limits && stronger.overheard.size() == subject.overheard.size()) return {};
  return stronger;
}

}  // namespace mtcheck::detail
