#include <mtcheck/checker/random_run/sample.hpp>

#include <mtcheck/properties/formats/json_lines.hpp>

#include <map>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t runs_between_reruns = 128;
constexpr std::uint64_t largest_batch = 256;
constexpr std::uint64_t runs_to_listen_to = 32;

struct Batch {
  BOOST_HANA_DEFINE_STRUCT(Batch, (std::uint64_t, first), (std::uint64_t, runs));
};

void add_run(Run& run, Sample& sample) {
  ++sample.runs;
  sample.steps += run.length();
  sample.tally.merge(run.tally());
  sample.runs_reaching.resize(Tally::capacity);
  for (const ProcessId event : ProcessSet::from_bits(run.tally().events)) ++sample.runs_reaching[event.index];
}

void add_batch(const Sample& later, Sample& total) {
  total.runs += later.runs;
  total.steps += later.steps;
  total.tally.merge(later.tally);
  total.runs_reaching.resize(Tally::capacity);
  for (std::size_t i = 0; i < later.runs_reaching.size(); ++i)
    total.runs_reaching[i] += later.runs_reaching[i];
  if (!total.failure) total.failure = later.failure;
  if (total.undecided.empty()) total.undecided = later.undecided;
  if (total.stopped.empty())
    std::tie(total.stopped, total.out_of_time) = std::tie(later.stopped, later.out_of_time);
  total.overheard.insert(later.overheard.begin(), later.overheard.end());
  total.refutations.insert(later.refutations.begin(), later.refutations.end());
}

// A handler that dies may take seconds to do so, and a run that never rests as long.
bool is_last(const Sample& sample, const Sampling& sampling) {
  if (!sampling.make_examiner) return sample.failure.has_value();
  return !sample.undecided.empty() ||
         (sample.failure && sample.failure->property == name_of(Property::handler_returns));
}

Bytes fingerprint(const Run& run, const Subject& subject) {
  Outcome all;
  for (const Run::Message& message : run.messages())
    encode(std::tie(message.to, run.body(message)), all.whole);
  for (const ProcessId p : subject.bounds.honest()) {
    run.process(p).outcome(false, all);
    if (run.process(p).runs_handlers_here()) run.process(p).save(all.whole);
  }
  return all.whole;
}

class Sampler {
 public:
  Sampler(const Subject& subject, const Sampling& sampling, const Budget& budget)
      : budget_(budget),
        system_(make_system(subject, {.driving = Driving::live, .listens = sampling.listens}, budget)),
        examiner_(sampling.make_examiner ? sampling.make_examiner(*system_) : nullptr) {}

  void run(const Plan& plan, bool twice, Sample& sample) {
    RandomRun first = random_run(*system_, plan, budget_, examiner_ ? &transcript_ : nullptr);
    add_run(*first.run, sample);
    if (!first.findings.undecided.empty()) {
      budget_.check();
      sample.undecided = first.findings.undecided;
      return;
    }
    if (examiner_) examiner_(*first.run, transcript_, sample.refutations);
    if (!first.findings.violations.empty()) return note_failure(first, sample);
    if (!twice) return;
    const Bytes seen = fingerprint(*first.run, system_->subject());
    first = {};  // a system may have room for one run only
    if (fingerprint(*random_run(*system_, plan, budget_).run, system_->subject()) != seen)
      throw NotDeterministic("the same steps, run twice, gave two results");
  }

  template <class Runs>
  Sample collect(Runs runs) {
    Sample sample{};
    try {
      runs(sample);
      sample.overheard = system_->overheard();
    } catch (const OutOfBudget& error) {
      sample.stopped = error.what();
      sample.out_of_time = error.cause() == OutOfBudget::Cause::time;
    } catch (const std::bad_alloc&) {
      sample.stopped = "the system gave no more memory";
    } catch (const NotDeterministic& error) {
      sample.stopped = std::string("the protocol is not deterministic: ") + error.what();
    }
    return sample;
  }

 private:
  void note_failure(const RandomRun& failed, Sample& sample) const {
    if (sample.failure && failed.findings.violations.front().property != name_of(Property::handler_returns))
      return;
    const std::vector<Violation> explained = failed.run->judge(true, !examiner_).violations;
    const Violation& violation = (explained.empty() ? failed.findings.violations : explained).front();
    sample.failure = {violation.property, violation.reason, failed.run->steps(),
                      to_json_lines(*failed.run->history())};
  }

  const Budget& budget_;
  std::unique_ptr<PaymentSystem> system_;
  Examiner examiner_;
  Transcript transcript_;
};

}  // namespace

// Batches are added up in the order of their runs, and only up to the one that ends the sample.
Sample take_sample(const Subject& subject, const Sampling& sampling, const Budget& budget, Crew& crew,
                   Progress* progress) {
  const PlanSource plans = make_plan_source(subject.bounds);
  const std::uint64_t last = sampling.runs.value_or(~std::uint64_t{0});
  std::uint64_t handed_out = 0;
  std::uint64_t added_up = 0;
  bool ended = false;
  std::map<std::uint64_t, std::pair<Batch, Sample>> early;
  Sample total{};

  const auto next = [&]() -> std::optional<Bytes> {
    if (handed_out == last) return {};
    // Small at first, since a failure is often early and a run may be long.
    const std::uint64_t runs =
        std::min(std::clamp<std::uint64_t>(handed_out / 32, 1, largest_batch), last - handed_out);
    return to_bytes(Batch{std::exchange(handed_out, handed_out + runs), runs});
  };
  const auto make_worker = [&]() -> Work::Worker {
    return [&, sampler = std::make_shared<Sampler>(subject, sampling, budget)](const Bytes& task,
                                                                               const auto& /*cancelled*/) {
      const auto batch = from_bytes<Batch>(task);
      return to_bytes(sampler->collect([&](Sample& sample) {
        for (std::uint64_t run = batch.first; run < batch.first + batch.runs && !is_last(sample, sampling);
             ++run) {
          budget.check();
          sampler->run(plans(sampling.seed, run), run < 4 || run % runs_between_reruns == 0, sample);
        }
      }));
    };
  };
  const auto collect = [&](const Bytes& task, const Bytes& bytes) {
    const auto batch = from_bytes<Batch>(task);
    auto sample = from_bytes<Sample>(bytes);
    const bool goes_on = !is_last(sample, sampling) && sample.stopped.empty();
    early[batch.first] = {batch, std::move(sample)};
    for (; !ended && early.contains(added_up); added_up += early.extract(added_up).mapped().first.runs) {
      add_batch(early[added_up].second, total);
      ended = is_last(early[added_up].second, sampling);
    }
    if (progress != nullptr) {
      progress->done = total.runs;
      progress->share = static_cast<double>(total.runs) / static_cast<double>(last);
    }
    return goes_on ? Work::Flow::go_on : Work::Flow::finish_started;
  };
  crew.share({next, collect, make_worker});
  if (!ended && total.stopped.empty() && total.runs != last) total.stopped = "stopped early";
  return from_bytes<Sample>(crew.agree(to_bytes(total)));
}

Sample sample_of_one(const Subject& subject, const Plan& plan, const Budget& budget) {
  Sampler sampler(subject, {}, budget);
  return sampler.collect([&](Sample& sample) { sampler.run(plan, false, sample); });
}

Subject prepared_for_sampling(const Subject& subject, const Budget& budget) {
  Subject prepared = subject.with(with_reads_for_fuzzing(subject.bounds));
  prepared.forges_limits = true;
  while (abilities_of(prepared).forges) {
    const Sample heard =
        take_sample(prepared, {.runs = runs_to_listen_to, .listens = true}, budget, *make_thread_crew(1));
    std::optional<Subject> stronger = prepared.kind->with_stronger_adversary(prepared, heard.overheard);
    if (!stronger) break;
    prepared = std::move(*stronger);
  }
  return prepared;
}

}  // namespace mtcheck::detail
