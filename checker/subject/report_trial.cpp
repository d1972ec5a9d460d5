#include <mtcheck/checker/subject/report_trial.hpp>

#include <mtcheck/checker/system/run.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::uint32_t most_tried_transfers = 4;
constexpr std::size_t most_tried_steps = 1'000'000;

bool reports_these(PaymentSystem& system, ProcessId payer, const Request& request, std::uint32_t transfers) {
  Run run(system);
  const Step pay{payer, {Input::Kind::invoke, payer, to_bytes(request)}, {}};
  for (; transfers > 0 && !run.broken() && run.obstacle(pay) == nullptr; --transfers) {
    for (std::optional<Step> step = pay; step && !run.broken() && run.length() < most_tried_steps;
         step = run.next_required())
      run.take(*step);
  }
  for (const ProcessId p : system.subject().bounds.honest() & system.subject().bounds.clients()) {
    if (run.broken() || static_cast<const PaymentProcess&>(run.process(p)).observer().reports_belied)
      return false;
  }
  return true;
}

}  // namespace

bool reports_every_transfer(const Subject& subject, const Budget& budget) {
  const Bounds& bounds = subject.bounds;
  for (const ProcessId payer : bounds.honest() & bounds.clients()) {
    const std::uint32_t transfers = std::clamp(bounds.transfers[payer], 1U, most_tried_transfers);
    const ProcessId payee{static_cast<std::uint32_t>((payer.index + 1) % bounds.init.size())};
    for (const Amount amount : bounds.amounts) {
      Bounds rich = bounds;
      rich.init[payer] = {amount.value * transfers};
      if (!reports_these(*make_system(subject.with(rich), {.driving = Driving::live}, budget), payer,
                         {Request::Kind::transfer, payee, amount}, transfers))
        return false;
    }
  }
  return true;
}

}  // namespace mtcheck::detail
