#include <mtcheck/properties/oracle/sum_diagram.hpp>

#include <boost/unordered/unordered_flat_map.hpp>

namespace mtcheck::detail {
namespace {

class SumDiagram {
 public:
  SumDiagram(const std::vector<SummandChain>& chains, WideSum low, WideSum high, SatSolver& solver,
             Effort& effort)
      : chains_(chains),
        low_(low),
        high_(high),
        solver_(solver),
        effort_(effort),
        levels_(chains.size() + 1) {
    for (std::size_t k = chains.size(); k-- > 0;) {
      WideSum sum = 0;
      for (const Summand& summand : chains[k]) {
        sum += summand.amount;
        levels_[k].least = std::min(levels_[k].least, sum);
        levels_[k].most = std::max(levels_[k].most, sum);
      }
      levels_[k].least += levels_[k + 1].least;
      levels_[k].most += levels_[k + 1].most;
    }
  }

  Literal node(std::size_t depth, WideSum sum) {
    Level& level = levels_[depth];
    if (sum + level.most < low_ || sum + level.least > high_) return SatSolver::no;
    if (sum + level.least >= low_ && sum + level.most <= high_) return SatSolver::yes;
    if (const auto known = level.nodes.find(sum); known != level.nodes.end()) return known->second;
    const SummandChain& chain = chains_[depth];
    effort_.spend(chain.size());
    std::vector<Literal> children{node(depth + 1, sum)};
    WideSum more = sum;
    for (const Summand& summand : chain) children.push_back(node(depth + 1, more += summand.amount));
    if (std::ranges::count(children, children.front()) == std::ssize(children))
      return level.nodes[sum] = children.front();
    const Literal self = -solver_.fresh();
    for (std::size_t taken = 0; taken < children.size(); ++taken) {
      solver_.add({-self, taken > 0 ? -chain[taken - 1].counts : SatSolver::no,
                   taken < chain.size() ? chain[taken].counts : SatSolver::no, children[taken]});
    }
    children.push_back(-self);
    solver_.add(children);
    return level.nodes[sum] = self;
  }

 private:
  struct SumHash {
    std::size_t operator()(WideSum sum) const { return static_cast<std::size_t>(sum); }
  };
  // What this level and those below it can add.
  struct Level {
    WideSum least = 0;
    WideSum most = 0;
    boost::unordered_flat_map<WideSum, Literal, SumHash> nodes;
  };

  const std::vector<SummandChain>& chains_;
  WideSum low_;
  WideSum high_;
  SatSolver& solver_;
  Effort& effort_;
  std::vector<Level> levels_;
};

}  // namespace

Literal sum_within(const std::vector<SummandChain>& chains, WideSum low, WideSum high, SatSolver& solver,
                   Effort& effort) {
  constexpr std::size_t most_levels = 1000;  // for the stack's sake
  if (chains.size() > most_levels) throw OutOfEffort();
  return SumDiagram(chains, low, high, solver, effort).node(0, 0);
}

}  // namespace mtcheck::detail
