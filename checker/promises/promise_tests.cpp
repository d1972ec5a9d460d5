#include <mtcheck/checker/promises/promise_tests.hpp>

namespace mtcheck::detail {
namespace {

class PromiseTests {
 public:
  PromiseTests(PaymentSystem& system, Promises promises, const Budget& budget)
      : system_(system), bounds_(system.subject().bounds), promises_(std::move(promises)), budget_(budget) {
    for (const ProcessSet peers : {bounds_.honest(), bounds_.byzantine}) {
      for (const ProcessId b : peers) {
        for (const ProcessId a : peers& ProcessSet::first(b.index)) swaps_.push_back({a, b, nullptr});
      }
    }
  }

  void operator()(const Run& run, const Transcript& transcript, Refutations& refutations) {
    const auto test = [&](Promise promise, const auto& attempt) {
      if (!promises_.contains(promise) || refutations.contains(promise)) return;
      if (const std::optional<std::string> difference = attempt()) refutations[promise] = *difference;
    };
    // Of a ledger over a broadcast, either may be at fault.
    const bool has_ledger = promises_.contains(Promise::symmetric_ledger);
    test(has_ledger ? Promise::symmetric_ledger : Promise::symmetric_broadcast,
         [&] { return swap(run, transcript); });
    for (const ProcessId p : bounds_.honest()) {
      test(Promise::buffers, [&] { return try_late_receipts(run, transcript, p); });
      test(Promise::counts_votes, [&] { return try_stand_in_voters(run, transcript, p); });
    }
  }

 private:
  struct Swap {
    ProcessId a;
    ProcessId b;
    std::shared_ptr<PaymentSystem> twin;
  };

  // The run chooses the swap, so that it does not matter which worker has it.
  std::optional<std::string> swap(const Run& run, const Transcript& transcript) {
    if (swaps_.empty()) return {};
    std::size_t choice = run.length();
    for (const Run::Message& message : run.messages())
      choice = choice * 31 + message.sent_by + message.from.index;
    Swap& swap = swaps_[choice % swaps_.size()];
    if (!swap.twin) {
      Bounds bounds = bounds_;
      std::swap(bounds.init[swap.a], bounds.init[swap.b]);
      swap.twin = make_system(system_.subject().with(std::move(bounds)), {.driving = Driving::live}, budget_);
    }
    return try_swapped(run, transcript, swap.a, swap.b, *swap.twin);
  }

  PaymentSystem& system_;
  const Bounds& bounds_;
  Promises promises_;
  const Budget& budget_;
  std::vector<Swap> swaps_;
};

}  // namespace

Examiner make_promise_tests(PaymentSystem& system, const Promises& promises, const Budget& budget) {
  return PromiseTests(system, promises, budget);
}

}  // namespace mtcheck::detail
