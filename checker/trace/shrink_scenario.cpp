#include <mtcheck/checker/trace/shrink_scenario.hpp>

#include <mtcheck/checker/trace/story.hpp>

#include <set>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_substitute_payees = 4;

// Calls visit(number) for each field named "amount".
void for_each_amount(Json& json, const std::function<void(std::int64_t&)>& visit) {
  if (json.is_array()) {
    for (Json& element : json.get_array()) for_each_amount(element, visit);
  } else if (json.is_object()) {
    for (auto& field : json.get_object()) {
      if (field.key() == "amount" && field.value().is_int64()) visit(field.value().get_int64());
      for_each_amount(field.value(), visit);
    }
  }
}

template <class T>
PerProcess<T> without(const PerProcess<T>& entries, ProcessId gone) {
  PerProcess<T> rest(entries.size() - 1);
  for (const ProcessId p : ProcessSet::first(rest.size()))
    rest[p] = entries[{p < gone ? p.index : p.index + 1}];
  return rest;
}

std::vector<std::int64_t> nearer_to_zero(std::int64_t number, std::int64_t floor) {
  const std::int64_t sign = number < 0 ? -1 : 1;
  std::vector<std::int64_t> nearer;
  std::vector<std::int64_t> candidates{floor * sign, sign};
  for (std::int64_t stride = number / 2; stride != 0; stride /= 2) candidates.push_back(number - stride);
  for (const std::int64_t candidate : candidates) {
    const bool is_nearer =
        number > 0 ? candidate >= floor && candidate < number : candidate <= -floor && candidate > number;
    if (is_nearer && std::find(nearer.begin(), nearer.end(), candidate) == nearer.end())
      nearer.push_back(candidate);
  }
  return nearer;
}

class ScenarioShrinker {
 public:
  ScenarioShrinker(Shrinker& shrinker, const SystemOptions& options, const Budget& budget)
      : shrinker_(shrinker), options_(options), budget_(budget) {}

  void shrink() {
    const auto fold = [this](const Step& removed) { return with_transfer_in_init(removed); };
    do {
      shrinker_.remove_steps();
    } while (!shrinker_.exhausted() && (lower_faults() || remove_process() ||
                                        shrinker_.remove_operations_harder(fold) || lower_money()));
  }

 private:
  [[nodiscard]] const Subject& subject() const {
    return static_cast<const PaymentSystem&>(*shrinker_.system()).subject();
  }

  // Nothing if the bounds are no scenario.
  std::shared_ptr<System> system_for(Bounds bounds) const {
    Amount sum;
    for (const Amount balance : bounds.init) sum += balance;
    const bool in_debt = *std::min_element(bounds.init.begin(), bounds.init.end()) < Amount{0};
    if ((bounds.honest() & bounds.clients()).empty() || (in_debt && sum <= Amount{0})) return nullptr;
    bounds.crashes = std::min(bounds.crashes, bounds.honest().size() - 1);
    return make_system(subject().with(std::move(bounds)), options_, budget_);
  }

  bool try_bounds(Bounds bounds) {
    const std::shared_ptr<System> system = system_for(std::move(bounds));
    return system && shrinker_.try_edit(system, Sketch(shrinker_.sketch()));
  }

  std::shared_ptr<System> with_transfer_in_init(const Step& invocation) const {
    const auto request = from_bytes<Request>(invocation.input.body);
    Bounds bounds = subject().bounds;
    if (request.kind != Request::Kind::transfer) return nullptr;
    bounds.init[invocation.process] -= std::clamp(bounds.init[invocation.process], Amount{0}, request.amount);
    bounds.init[request.account] += request.amount;
    return system_for(std::move(bounds));
  }

  // t goes down only with the faults, or the run would fail for want of tolerance and not for the first
  // cause.
  bool lower_faults() {
    Bounds bounds = subject().bounds;
    const std::size_t crashes = tightened(bounds, shrinker_).crashes;
    for (const ProcessId b : bounds.byzantine) {
      Bounds fewer = bounds;
      fewer.byzantine.erase(b);
      if (try_bounds(std::move(fewer))) return true;
    }
    bounds.crashes = crashes;
    return bounds.t-- > bounds.faulty_servers() && try_bounds(std::move(bounds));
  }

  // Likewise, a process goes only if the rest are enough for t.
  [[nodiscard]] bool can_spare_a_process() const {
    const Bounds& bounds = subject().bounds;
    if (bounds.links || bounds.init.size() <= 2) return false;
    if (bounds.t == 0 || bounds.replicas > 0) return true;
    const std::size_t resilience = abilities_of(subject()).resilience;
    return resilience > 0 && (bounds.n() <= resilience * bounds.t || bounds.n() - 1 > resilience * bounds.t);
  }

  bool remove_process() {
    if (!can_spare_a_process()) return false;
    const ProcessSet everyone = subject().bounds.clients();
    for (auto index = static_cast<std::uint32_t>(everyone.size()); index-- > 0;) {
      std::size_t tried = 0;
      for (const ProcessId substitute : everyone - ProcessSet::of({index})) {
        if (tried++ < most_substitute_payees && remove_process({index}, substitute)) return true;
      }
    }
    return false;
  }

  // Payments to the process go to `substitute` in its place.
  bool remove_process(ProcessId gone, ProcessId substitute) {
    const auto renamed = [&](ProcessId p) {
      if (p == gone) p = substitute;
      return ProcessId{p > gone ? p.index - 1 : p.index};
    };
    Bounds bounds = subject().bounds;
    bounds.init = without(bounds.init, gone);
    bounds.transfers = without(bounds.transfers, gone);
    if (bounds.reads) bounds.reads = without(*bounds.reads, gone);
    bounds.script.reset();
    bounds.byzantine = {};
    for (const ProcessId b : subject().bounds.byzantine - ProcessSet::of(gone))
      bounds.byzantine.insert(renamed(b));
    const std::shared_ptr<System> system = system_for(std::move(bounds));
    if (!system) return false;

    Sketch sketch = shrinker_.sketch();
    std::erase_if(sketch,
                  [&](const SketchedStep& s) { return s.step.process == gone || s.step.input.from == gone; });
    for (SketchedStep& sketched : sketch) {
      Step& step = sketched.step;
      if (step.input.takes_message()) {
        step = {renamed(step.process), {step.input.kind, renamed(step.input.from), {}}, step.cut};
        continue;
      }
      try {
        const ReplicaNames none({});  // since their numbers change with the clients'
        step = step_from_json(*system, rename_processes(step_to_json(*shrinker_.system(), step), renamed));
      } catch (const InputError&) {
        return false;  // a forged message has an entry for each process
      }
    }
    return shrinker_.try_edit(system, sketch);
  }

  // Changes the amounts of steps first..last, of those that a client or an adversary chose.
  Sketch with_amounts(std::size_t first, std::size_t last,
                      const std::function<void(std::int64_t&)>& change) const {
    Sketch sketch = shrinker_.sketch();
    for (std::size_t i = first; i <= last && i < sketch.size(); ++i) {
      Step& step = sketch[i].step;
      if (step.input.takes_message() || step.input.kind == Input::Kind::own) continue;
      Json json = step_to_json(*shrinker_.system(), step);
      for_each_amount(json, change);
      step = step_from_json(*shrinker_.system(), json);
    }
    return sketch;
  }

  bool lower_amounts(std::size_t first, std::size_t last) {
    std::set<std::int64_t> amounts;
    with_amounts(first, last, [&](std::int64_t& amount) { amounts.insert(amount); });
    for (const std::int64_t amount : amounts) {
      for (const std::int64_t lower : nearer_to_zero(amount, 1)) {
        const Sketch sketch =
            with_amounts(first, last, [&](std::int64_t& found) { found = found == amount ? lower : found; });
        if (shrinker_.try_edit(shrinker_.system(), sketch)) return true;
        // A fault often needs an account to be drained, so its balance goes down with the amount.
        Bounds bounds = subject().bounds;
        for (Amount& balance : bounds.init) balance = balance.value == amount ? Amount{lower} : balance;
        const std::shared_ptr<System> system = amount > 0 ? system_for(std::move(bounds)) : nullptr;
        if (system && shrinker_.try_edit(system, sketch)) return true;
      }
    }
    return false;
  }

  bool lower_amounts() {
    if (lower_amounts(0, shrinker_.sketch().size())) return true;
    for (std::size_t i = 0; i < shrinker_.sketch().size() && !shrinker_.exhausted(); ++i) {
      const Input::Kind kind = shrinker_.sketch()[i].step.input.kind;
      if ((kind == Input::Kind::invoke || kind == Input::Kind::misbehave) && lower_amounts(i, i)) return true;
    }
    return false;
  }

  // Each may hold the other up, so they take turns.
  bool lower_money() {
    const bool lowered = lower_amounts();
    return lower_balances() || lowered;
  }

  bool lower_balances() {
    if (!subject().bounds.has_accounts()) return false;
    bool lowered = false;
    for (const ProcessId p : subject().bounds.clients()) {
      for (const std::int64_t lower : nearer_to_zero(subject().bounds.init[p].value, 0)) {
        Bounds bounds = subject().bounds;
        bounds.init[p] = {lower};
        if (!try_bounds(std::move(bounds))) continue;
        lowered = true;
        break;
      }
    }
    return lowered;
  }

  Shrinker& shrinker_;
  const SystemOptions& options_;
  const Budget& budget_;
};

}  // namespace

void shrink_with_scenario(Shrinker& shrinker, const SystemOptions& options, const Budget& budget) {
  ScenarioShrinker(shrinker, options, budget).shrink();
}

Bounds tightened(Bounds bounds, const Shrinker& shrinker) {
  bounds.faults = shrinker.faults();
  bounds.script.reset();
  bounds.crashes = 0;
  bounds.reads.reset();
  PerProcess<std::uint32_t> reads(bounds.n());
  for (const ProcessId p : bounds.honest()) bounds.transfers[p] = 0;
  std::set<Amount> amounts;
  for (const Step& step : shrinker.steps()) {
    if (step.crashes()) ++bounds.crashes;
    if (step.input.kind != Input::Kind::invoke) continue;
    const auto request = from_bytes<Request>(step.input.body);
    ++(request.kind == Request::Kind::read ? reads : bounds.transfers)[step.process];
    if (request.kind == Request::Kind::transfer) amounts.insert(request.amount);
  }
  if (!amounts.empty()) bounds.amounts.assign(amounts.begin(), amounts.end());
  if (reads != PerProcess<std::uint32_t>(bounds.n())) bounds.reads = reads;
  return bounds;
}

}  // namespace mtcheck::detail
