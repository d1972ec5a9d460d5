#include <mtcheck/generators/gen.hpp>

#include <mtcheck/generators/plan_source.hpp>
#include <mtcheck/generators/random.hpp>
#include <mtcheck/src/text.hpp>

#include <rapidcheck/Random.h>
#include <rapidcheck/seq/Create.h>
#include <rapidcheck/shrinkable/Create.h>

#include <mutex>
#include <ostream>

namespace mtcheck {
namespace detail {
namespace {

constexpr int rapidcheck_size = 100;

// Expands one draw into a value. A generator for each operation would cost more than the run itself.
template <class Make, class Shrink>
auto seeded(const Make& make, const Shrink& smaller) {
  using T = decltype(make(std::declval<Random&>(), 0));
  return rc::Gen<T>([=](rc::Random source, int size) {
    Random random(source.next());
    return rc::shrinkable::shrinkRecur(
        make(random, size), [=](const T& value) { return rc::seq::fromContainer(smaller(value)); });
  });
}

std::vector<Intent> free_intents(const Bounds& bounds, ProcessId p, std::size_t style, Random& random) {
  using Kind = Intent::Kind;
  constexpr std::array styles{Kind::pay, Kind::drain, Kind::spend_received};
  const ProcessSet others = bounds.payees_of(p);
  const ProcessId favourite = others.empty() ? p : random.member(others);
  const auto payee = [&] { return random.percent(30) ? favourite : random.member(others); };

  std::vector<Intent> intents;
  std::size_t transfers = random.percent(75) ? bounds.transfers[p] : random.below(bounds.transfers[p] + 1);
  std::size_t reads = bounds.reads ? random.below((*bounds.reads)[p] + 1) : 0;
  if (others.empty() && bounds.has_accounts()) transfers = 0;
  while (transfers + reads > 0) {
    if (random.below(transfers + reads) < transfers) {
      --transfers;
      const Kind kind =
          style < styles.size() && random.percent(70) ? styles.at(style) : random.one_of(styles);
      intents.push_back({kind, others.empty() ? p : payee(), random.one_of(bounds.amounts)});
    } else if (--reads; !others.empty() && random.percent(20)) {
      intents.push_back({Kind::overdraw, payee(), {}});
    } else {
      intents.push_back({Kind::read, random.member(bounds.clients()), {}});
    }
  }
  return intents;
}

rc::Gen<Workload> workloads(const Bounds& bounds) {
  const auto make = [bounds](Random& random, int /*size*/) {
    Workload workload{PerProcess<std::vector<Intent>>(bounds.n())};
    const std::size_t style = random.below(4);
    for (const ProcessId p : bounds.honest() & bounds.clients()) {
      if (!bounds.script) {
        workload.intents[p] = free_intents(bounds, p, style, random);
        continue;
      }
      for (const Request& request : (*bounds.script)[p]) {
        const auto kind = request.kind == Request::Kind::read ? Intent::Kind::read : Intent::Kind::exact;
        workload.intents[p].push_back({kind, request.account, request.amount});
      }
    }
    return workload;
  };
  return seeded(make, [](const Workload& workload) {
    std::vector<Workload> smaller;
    for (const ProcessId p : ProcessSet::first(workload.intents.size())) {
      if (!workload.intents[p].empty()) smaller.emplace_back(workload).intents[p].pop_back();
    }
    return smaller;
  });
}

rc::Gen<FaultPlan> fault_plans(const Bounds& bounds) {
  const auto make = [bounds, instances = bounds.instances().size()](Random& random, int /*size*/) {
    FaultPlan plan;
    ProcessSet alive = bounds.honest();
    for (std::size_t left = random.percent(60) ? bounds.crashes : random.below(bounds.crashes + 1); left > 0;
         --left) {
      PlannedCrash& crash = plan.crashes.emplace_back(PlannedCrash{random.member(alive), 0, {}});
      alive.erase(crash.process);
      // Early and late alike: a process takes from a few steps to a few for each process in each instance.
      const std::size_t horizon =
          random.one_of(std::array<std::size_t, 3>{4, 3 * instances, bounds.n() * instances});
      crash.after_steps = static_cast<std::uint32_t>(random.below(horizon + 1));
      if (random.percent(70))
        crash.cut = static_cast<std::uint32_t>(random.below(random.percent(50) ? 2 : bounds.n()));
    }
    if (!random.percent(5)) plan.byzantine = random.percent(60) ? Behaviour::camps : Behaviour::random;
    plan.loss_percent = random.one_of(std::array<std::uint32_t, 3>{20, 60, 100});
    plan.seed = random.next();
    return plan;
  };
  return seeded(make, [](const FaultPlan& plan) {
    std::vector<FaultPlan> smaller;
    if (!plan.crashes.empty()) smaller.emplace_back(plan).crashes.pop_back();
    if (plan.byzantine != Behaviour::silent) smaller.emplace_back(plan).byzantine = Behaviour::silent;
    return smaller;
  });
}

std::string random_list(std::size_t length, std::size_t most, Random& random) {
  std::vector<std::string> items;
  while (items.size() < length) items.push_back(std::to_string(random.below(most + 1)));
  return join(items, ",");
}

Scenario fill_in(const Scenario& base, std::size_t most_processes, Random& random, int size) {
  const auto scaled = [&](std::size_t most) {
    return random.below(most * static_cast<std::size_t>(size) / rapidcheck_size + 1);
  };
  const SettingReader given(base);
  Scenario scenario = base;
  const auto fill = [&](const char* key, const std::string& value) {
    if (!given.has(key)) scenario.set(key, value);
  };
  if (!given.has("init"))
    fill("processes", std::to_string(2 + scaled(std::max<std::size_t>(most_processes, 2) - 2)));
  const Bounds sized = resolve(scenario);
  fill("init", random_list(sized.init.size(), 3, random));
  fill("transfers", random_list(sized.init.size(), 1 + scaled(3), random));
  fill("amounts", random.one_of(std::array{"1", "1,2", "2,3"}));
  fill("crashes", std::to_string(random.percent(50) ? 0 : random.below(sized.honest().size())));
  return scenario;
}

}  // namespace

Bounds with_reads_for_fuzzing(Bounds bounds) {
  if (bounds.reads || !bounds.has_accounts()) return bounds;
  bounds.reads = bounds.transfers;
  for (const ProcessId p : bounds.clients()) (*bounds.reads)[p] = std::max(bounds.transfers[p], 2U);
  return bounds;
}

PlanSource make_plan_source(const Bounds& bounds) {
  // RapidCheck is not thread-safe, so its generators are made, copied, used and destroyed under one lock.
  static std::mutex rapidcheck;
  struct Generators {
    rc::Gen<Workload> workload;
    rc::Gen<FaultPlan> faults;
    rc::Gen<Schedule> schedule;
  };
  const std::lock_guard lock(rapidcheck);
  const std::shared_ptr<const Generators> generators(
      new Generators{workloads(bounds), fault_plans(bounds), gen::schedule()}, [](const Generators* dead) {
        const std::lock_guard inner(rapidcheck);
        delete dead;
      });
  return [generators](std::uint64_t seed, std::uint64_t run) {
    const std::lock_guard inner(rapidcheck);
    rc::Random source(rc::Random::Key{seed, run, 0, 0});
    return Plan{generators->workload(source.split(), rapidcheck_size).value(),
                generators->faults(source.split(), rapidcheck_size).value(),
                generators->schedule(source.split(), rapidcheck_size).value()};
  };
}

}  // namespace detail

std::ostream& operator<<(std::ostream& out, const Scenario& scenario) {
  for (const auto& [key, setting] : scenario.detail_settings())
    out << "--" << key << " '" << detail::join(setting.items, ",") << "' ";
  return out;
}

rc::Gen<Scenario> gen::scenario(Scenario base, std::size_t most_processes) {
  const auto make = [base = std::move(base), most_processes](detail::Random& random, int size) {
    return detail::fill_in(base, most_processes, random, std::clamp(size, 0, detail::rapidcheck_size));
  };
  // A failing run is shrunk, with its scenario, by mtcheck's own shrinker.
  return detail::seeded(make, [](const Scenario&) { return std::vector<Scenario>(); });
}

rc::Gen<Workload> gen::workload(const Scenario& scenario) {
  return detail::workloads(detail::with_reads_for_fuzzing(detail::resolve(scenario)));
}

rc::Gen<FaultPlan> gen::faults(const Scenario& scenario) {
  return detail::fault_plans(detail::resolve(scenario));
}

rc::Gen<Schedule> gen::schedule() {
  using detail::SchedulerKind;
  const auto make = [](detail::Random& random, int /*size*/) {
    const auto kind =
        static_cast<SchedulerKind>(random.below(static_cast<std::size_t>(SchedulerKind::newest_first) + 1));
    return Schedule{kind, random.next()};
  };
  return detail::seeded(make, [](const Schedule& schedule) {
    return std::vector<Schedule>(schedule.kind == SchedulerKind::uniform ? 0 : 1,
                                 {SchedulerKind::uniform, schedule.seed});
  });
}

}  // namespace mtcheck
