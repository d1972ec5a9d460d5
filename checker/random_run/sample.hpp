// Many random runs, shared out among a crew and added up. One seed gives one result, whatever the crew.
#pragma once

#include <mtcheck/checker/random_run/random_run.hpp>
#include <mtcheck/checker/work/crew.hpp>

namespace mtcheck::detail {

// The failing run as it first happened, in case it never happens again.
struct FirstFailure {
  BOOST_HANA_DEFINE_STRUCT(FirstFailure, (std::string, property), (std::string, reason),
                           (std::vector<Step>, steps), (std::string, history));
};

struct Sample {
  BOOST_HANA_DEFINE_STRUCT(Sample, (std::uint64_t, runs), (std::uint64_t, steps), (Tally, tally),
                           (std::vector<std::uint64_t>, runs_reaching),
                           (std::optional<FirstFailure>, failure), (std::string, undecided),
                           (std::string, stopped), (bool, out_of_time), (Overheard, overheard),
                           (Refutations, refutations));
};

using Examiner = std::function<void(const Run&, const Transcript&, Refutations&)>;

struct Sampling {
  std::uint64_t seed = 1;
  std::optional<std::uint64_t> runs;  // none: until the time is up
  bool listens = false;               // as in SystemOptions
  // Makes one for each worker. With it the runs go on past a violation, but not past one without a verdict.
  std::function<Examiner(PaymentSystem&)> make_examiner;
};

// The subject's bounds must have reads.
Sample take_sample(const Subject& subject, const Sampling& sampling, const Budget& budget, Crew& crew,
                   Progress* progress = nullptr);
Sample sample_of_one(const Subject& subject, const Plan& plan, const Budget& budget);

// The subject with reads, and with an adversary that has listened to some runs.
Subject prepared_for_sampling(const Subject& subject, const Budget& budget);

}  // namespace mtcheck::detail
