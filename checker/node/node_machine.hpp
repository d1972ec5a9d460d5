// An outside node as the machine of a process.
#pragma once

#include <mtcheck/checker/node/node_states.hpp>
#include <mtcheck/checker/subject/machine.hpp>

namespace mtcheck::detail {

class NodeMachine final : public Machine {
 public:
  NodeMachine(ProcessId self, std::shared_ptr<NodeStates> states);

  void save(Bytes& out) const override;
  void load(ByteReader& in) override { decode(place_, in); }
  [[nodiscard]] Json state() const override;
  [[nodiscard]] bool runs_handlers_here() const override { return false; }

  void invoke(const Request& request, Effects& out) override;
  void receive(ProcessId from, const Bytes& body, Effects& out) override;
  void timeout(const Bytes& timer, Effects& out) override;
  void restart(const std::optional<Bytes>& disk, Effects& out) override;
  // What the node sent in answer to `init` leaves with its first step, which may be one of its own.
  void ready(std::vector<TransferId>& ids) const override;
  void apply(TransferId /*id*/, Effects& out) override { greet(out); }

  void view(std::vector<Amount>& balances) override;
  std::optional<Violation> check(const PropertySet& properties, Tally& tally) const override;

  [[nodiscard]] bool pending() const { return place_.pending; }

 private:
  struct Place {
    BOOST_HANA_DEFINE_STRUCT(Place, (NodeStateId, state), (bool, greeted), (bool, pending),
                             (std::int64_t, operations));
  };

  void greet(Effects& out);
  void step(const Input& input, Effects& out);

  ProcessId self_;
  std::shared_ptr<NodeStates> states_;
  Effects greeting_;
  Place place_{};
  bool unread_ = false;  // derived by view()
};

}  // namespace mtcheck::detail
