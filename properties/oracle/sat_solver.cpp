#include <mtcheck/properties/oracle/sat_solver.hpp>

#include <cadical.hpp>

#include <exception>
#include <mutex>

namespace mtcheck::detail {

struct SatSolver::Engine : CaDiCaL::Terminator {
  explicit Engine(Effort& on) : effort(on) {}

  // An exception must not pass through the solver.
  bool terminate() override {
    constexpr std::uint64_t steps_between_calls = 150;
    try {
      if (!stop) effort.spend(steps_between_calls);
    } catch (...) {
      stop = std::current_exception();
    }
    return stop != nullptr;
  }

  Effort& effort;
  std::exception_ptr stop;
  CaDiCaL::Solver solver;
};

SatSolver::SatSolver(Effort& effort) {
  {
    // Each new solver rewrites a static table of options.
    static std::mutex options;
    const std::lock_guard lock(options);
    engine_ = std::make_unique<Engine>(effort);
    engine_->solver.set("quiet", 1);
    engine_->solver.set("profile", 0);
    engine_->solver.set("lucky", 0);  // it would ignore which way round we guess a literal
  }
  engine_->solver.connect_terminator(engine_.get());
  engine_->solver.add(yes);
  engine_->solver.add(0);
}

SatSolver::~SatSolver() = default;

void SatSolver::add(std::span<const Literal> clause) {
  if (std::ranges::count(clause, yes) > 0) return;
  engine_->effort.spend(2);
  for (const Literal literal : clause) {
    if (literal != no) engine_->solver.add(literal);
  }
  engine_->solver.add(0);
}

bool SatSolver::satisfiable() {
  constexpr int found_a_model = 10;
  constexpr int refuted = 20;
  engine_->solver.reserve(variables_);
  const int outcome = engine_->solver.solve();
  if (engine_->stop) std::rethrow_exception(engine_->stop);
  if (outcome != found_a_model && outcome != refuted) throw OutOfEffort();
  return outcome == found_a_model;
}

// Releases of CaDiCaL differ in what val() gives for a negative literal.
bool SatSolver::is_true(Literal literal) const {
  return (engine_->solver.val(std::abs(literal)) > 0) == (literal > 0);
}

}  // namespace mtcheck::detail
