// CaDiCaL, on the oracle's budget.
#pragma once

#include <mtcheck/properties/oracle/effort.hpp>

#include <initializer_list>
#include <memory>
#include <span>

namespace mtcheck::detail {

using Literal = int;

class SatSolver {
 public:
  static constexpr Literal yes = 1;
  static constexpr Literal no = -1;

  explicit SatSolver(Effort& effort);
  SatSolver(const SatSolver&) = delete;
  SatSolver& operator=(const SatSolver&) = delete;
  ~SatSolver();

  // The solver tries it as true first.
  Literal fresh() { return ++variables_; }
  void add(std::span<const Literal> clause);
  void add(std::initializer_list<Literal> clause) { add(std::span(clause.begin(), clause.size())); }
  // Throws what Effort::spend() throws.
  bool satisfiable();
  // In the model, until the next add().
  [[nodiscard]] bool is_true(Literal literal) const;

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
  Literal variables_ = yes;
};

}  // namespace mtcheck::detail
