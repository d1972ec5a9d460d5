// Reduction: receive a message only when it leads somewhere.
//
// If receiving only puts a transfer aside, it changes no view, no history and no other step. So any run can
// be reordered until each receipt comes just before the step that applies it, or at the very end. Only such
// runs are searched. They reach the same views, and the same quiescent states.
#include <mtcheck/checker/explore/model.hpp>

#include <algorithm>

namespace mtcheck::detail {

void Model::add_lazy_receipts(Id local, const Around& around, std::vector<Move>& out) {
  const Ids enabled_before = locals_.list(locals_[local].own_steps);
  const std::size_t moves_before = out.size();
  for (const Id message : receivable_) {
    const Id received = locals_.step(local, message);
    const Local& state = locals_[received];
    if (state.outputs != locals_[local].outputs) throw Irreducible();
    if (state.violates) out.push_back({received, message});
    for (const Id own : locals_.list(state.own_steps)) {
      if (std::find(enabled_before.begin(), enabled_before.end(), own) != enabled_before.end()) continue;
      const std::size_t first = out.size();
      add_move(received, own, around, out);
      for (Move& move : std::span(out).subspan(first)) move = {move.to, message, own, move.cut};
    }
  }
  // The very end: what is left leads nowhere, and one order of receiving it is as good as another.
  if (out.size() == moves_before && enabled_before.empty() && !receivable_.empty()) {
    out.push_back({locals_.step(local, receivable_.front()), receivable_.front()});
  }
}

}  // namespace mtcheck::detail
