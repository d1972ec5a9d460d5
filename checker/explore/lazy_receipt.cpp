// Reduction: receive a message only when it leads somewhere.
//
// If a receipt only puts a transfer aside, it changes no view, no history and no other step. So any run can
// be reordered until each such receipt comes just before the step that applies it, or at the very end. Only
// such runs are searched. They reach the same views, and the same quiescent states.
#include <mtcheck/checker/explore/model.hpp>

#include <algorithm>

namespace mtcheck::detail {

void Model::add_lazy_receipts(Id local, const Around& around, std::vector<Move>& out) {
  const std::vector<Id>& receivable = around.lister.receivable;
  const std::size_t moves_before = out.size();
  for (const Id message : receivable) {
    const Id to = locals_.late_receipt(local, message);
    if (to == no_id) continue;
    if (to == LocalStates::unusual) {
      spell_out_receipt(local, message, to, around, out);
    } else if (spells_out_) {
      locals_.set_retracing(true);
      spell_out_receipt(local, message, to, around, out);
      locals_.set_retracing(false);
    } else {
      out.push_back({to, message});
    }
  }
  // The very end: what is left leads nowhere, and one order of receiving it is as good as another.
  if (out.size() == moves_before && locals_[local].own_steps == 0 && !receivable.empty())
    add_move(local, receivable.front(), around, out);
}

void Model::spell_out_receipt(Id local, Id message, Id shortcut, const Around& around,
                              std::vector<Move>& out) {
  const Id received = locals_.step(local, message);
  const Local& before = locals_[local];
  const Local& after = locals_[received];
  if (received == shortcut || after.violates || after.outputs != before.outputs || after.view != before.view)
    return add_move(local, message, around, out);
  const Ids enabled_before = locals_.list(before.own_steps);
  for (const Id own : locals_.list(after.own_steps)) {
    if (std::ranges::find(enabled_before, own) != enabled_before.end()) continue;
    const std::size_t first = out.size();
    add_move(received, own, around, out);
    for (Move& move : std::span(out).subspan(first)) move = {move.to, message, own, move.cut};
  }
}

}  // namespace mtcheck::detail
