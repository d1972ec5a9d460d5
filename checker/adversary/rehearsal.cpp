#include <mtcheck/checker/adversary/rehearsal.hpp>

#include <mtcheck/checker/guard/dry_run.hpp>
#include <mtcheck/checker/guard/handler_guard.hpp>
#include <mtcheck/checker/system/run.hpp>

#include <deque>

namespace mtcheck::detail {
namespace {

constexpr std::uint32_t most_rehearsed_transfers = 3;
constexpr std::size_t most_rehearsed_payees = 8;
constexpr std::size_t most_rehearsed_steps = 20'000;

// Returns whether the handlers came back. What they throw only ends the rehearsal.
template <class Handlers>
bool survives(Handlers handlers) {
  try {
    return call_handler(handlers) == nullptr;
  } catch (...) {
    return true;
  }
}

// Makes one transfer again and again, and lets the ledger see each through.
void pay_repeatedly(const Subject& subject, LedgerPort& ledger, const Setup& setup, const Request& request,
                    Vocabulary& vocabulary) {
  constexpr std::size_t most_effects = 64;
  ledger.start(setup);
  for (std::uint32_t made = 0;
       made < std::min(subject.bounds.transfers[setup.self], most_rehearsed_transfers); ++made) {
    Effects effects;
    ledger.transfer(setup, request.account, request.amount, effects);
    for (std::size_t i = 0; i < std::min(effects.size(), most_effects); ++i) {
      if (effects[i].kind != Effect::Kind::broadcast) continue;
      const Effect sent = effects[i];
      learn(subject.ledger->message.schema(), sent.body, vocabulary);
      ledger.deliver(setup, sent.id, sent.body, effects);
      std::vector<TransferId> ready;
      ledger.ready(setup, ready);
      if (!ready.empty()) ledger.apply(setup, ready.front(), effects);
    }
    if (std::ranges::none_of(effects, is_return)) return;
  }
}

// Returns whether the handlers came back.
bool rehearse_calls(const Subject& subject, const Request& request, Plot& plot) {
  Bounds bounds = subject.bounds;
  const std::uint32_t calls = std::clamp(bounds.transfers[plot.client], 1U, most_rehearsed_transfers);
  bounds.byzantine = {};
  bounds.faults = {.timeouts = most_rehearsed_steps};
  bounds.properties = {name_of(Property::no_exception)};
  bounds.init[plot.client] =
      std::max(bounds.init[plot.client], request.amount + request.amount + request.amount);
  const Budget unlimited;
  const auto system = make_system(subject.with(std::move(bounds)), {.driving = Driving::live}, unlimited);
  Run run(*system);
  const Step call{plot.client, {Input::Kind::invoke, plot.client, to_bytes(request)}, {}};
  std::set<Bytes> known;
  for (std::uint32_t made = 0; made < calls && !run.broken() && run.obstacle(call) == nullptr; ++made) {
    for (std::optional<Step> step = call; step && !run.broken() && run.length() < most_rehearsed_steps;
         step = run.next_required()) {
      for (const Effect& effect : run.take(*step).effects) {
        if (effect.kind == Effect::Kind::send &&
            known.insert(to_bytes(std::tie(step->process, effect.receivers, effect.body))).second)
          plot.sends.push_back({step->process, effect.receivers, effect.body});
      }
    }
  }
  return !run.broken() || run.broken()->property != name_of(Property::handler_returns);
}

}  // namespace

std::vector<Plot> rehearse_protocol(const Subject& subject) {
  const Bounds& bounds = subject.bounds;
  std::vector<Plot> plots;
  for (const ProcessId client : bounds.clients()) {
    std::vector<Request> requests;
    if (subject.protocol->has_read) requests.push_back({Request::Kind::read, client, {}});
    const ProcessSet payees = bounds.payees_of(client) & ProcessSet::first(most_rehearsed_payees);
    for (const ProcessId payee : bounds.transfers[client] > 0 ? payees : ProcessSet()) {
      for (const Amount amount : bounds.byzantine.contains(client) ? bounds.forged_amounts : bounds.amounts) {
        if (amount > Amount{0} && amount != Amount::largest())
          requests.push_back({Request::Kind::transfer, payee, amount});
      }
    }
    for (const Request& request : requests) {
      if (!rehearse_calls(subject, request, plots.emplace_back(Plot{client, {}}))) return plots;
    }
  }
  return plots;
}

Vocabulary rehearse_transfers(const Subject& subject, ProcessSet payers, const std::vector<Amount>& amounts) {
  const Bounds& bounds = subject.bounds;
  Vocabulary vocabulary;
  // No client would ask for a negative amount or pay itself, so the code may well assert against it.
  for (const int oddity : {0, 1, 2}) {
    const auto rehearse = [&] {
      for (const ProcessId b : payers) {
        for (const ProcessId payee : ProcessSet::first(std::min(bounds.n(), most_rehearsed_payees))) {
          for (const Amount amount : amounts) {
            if (amount == Amount::largest() || (payee == b ? 2 : amount <= Amount{0} ? 1 : 0) != oddity)
              continue;
            Setup setup = bounds.setup(b);
            setup.init[b] = std::max(setup.init[b], amount + amount + amount);
            std::shared_ptr<LedgerPort> ledger = subject.ledger->make();
            const Request request{Request::Kind::transfer, payee, amount};
            if (!survives([&] { pay_repeatedly(subject, *ledger, setup, request, vocabulary); }))
              return discard(std::move(ledger));
          }
        }
      }
    };
    const bool is_odd = oddity > 0;
    is_odd ? after_dry_run(rehearse, Patience::full) : rehearse();
  }
  return vocabulary;
}

RehearsedInstance rehearse_instance(const Subject& subject, TransferId instance, const Value& value) {
  const Bounds& bounds = subject.bounds;
  const Schema& schema = subject.broadcast->message.schema();
  const std::size_t id_bytes = to_bytes(instance).size();
  RehearsedInstance rehearsed;
  const auto ports = std::make_shared<PerProcess<std::shared_ptr<BroadcastPort>>>(bounds.n());
  for (auto& port : *ports) port = subject.broadcast->make();

  std::deque<std::pair<ProcessId, Effect>> sent;
  const auto step = [&](ProcessId p, const auto& handler) {
    Effects effects;
    if (rehearsed.died) return;
    rehearsed.died = !survives([&] { handler(*(*ports)[p], bounds.setup(p), effects); });
    for (Effect& effect : rehearsed.died ? std::span<Effect>() : effects) {
      encode(std::make_tuple(p, effect.kind, effect.receivers, effect.body == value.bytes), rehearsed.course);
      if (effect.kind == Effect::Kind::send) sent.emplace_back(p, std::move(effect));
    }
  };
  step(instance.sender, [&](BroadcastPort& port, const Setup& setup, Effects& out) {
    port.broadcast(setup, instance, value, out);
  });
  for (std::size_t next = 0; next < std::min(sent.size(), 16 * bounds.n() * bounds.n()); ++next) {
    const auto& [from, effect] = sent[next];
    const std::string_view message = std::string_view(effect.body).substr(id_bytes);
    learn(schema, message, rehearsed.vocabulary);
    const std::string kind = kind_of_message(schema, message);
    rehearsed.senders[kind].insert(from);
    rehearsed.receivers[kind] = rehearsed.receivers[kind] | effect.receivers;
    for (const ProcessId to : effect.receivers) {
      step(to, [&](BroadcastPort& port, const Setup& setup, Effects& out) {
        port.receive(setup, sent[next].first, sent[next].second.body, out);
      });
    }
  }
  if (rehearsed.died) discard(ports);
  return rehearsed;
}

}  // namespace mtcheck::detail
