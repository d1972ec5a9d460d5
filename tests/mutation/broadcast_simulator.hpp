// One random run of one instance of a broadcast, on live objects and with none of the checker's code.
#pragma once

#include <algorithm>
#include <optional>

#include "world.hpp"

namespace mutation {

template <class Broadcast>
class BroadcastSimulator {
 public:
  BroadcastSimulator(const World& world, Dice& dice) : world_(world), dice_(dice), processes_(world.n()) {
    for (ProcessId p; p.index < world.n(); ++p.index) {
      processes_[p.index].setup = world.setup(p);
      if (world.transfers[p.index] > 0) sender_ = p;
    }
    for (std::size_t i = 0; i < world.crashes; ++i)
      processes_[dice.below(world.n())].sends_left = dice.below(world.n() + 1);
  }

  void run() {
    if (!world_.is_byzantine(sender_)) {
      Context context{*this, processes_[sender_.index]};
      context.process.instance.broadcast(context, honest_);
    }
    if constexpr (requires { &Broadcast::forge; }) {
      if (world_.byzantine) tell_lies();
    }
    for (int steps = 0; !in_flight_.empty(); ++steps) {
      require(steps < 10'000, "never-settles");
      const Packet packet = dice_.take_from(in_flight_);
      const bool lost = world_.lossy && processes_[packet.from.index].crashed && dice_.one_in(2);
      Context context{*this, processes_[packet.to.index]};
      if (lost || context.process.crashed || world_.is_byzantine(packet.to)) continue;
      context.process.instance.receive(context, packet.from, packet.message);
      if (context.process.sends_left && dice_.one_in(3)) context.process.crashed = true;
    }
    check_ending();
  }

 private:
  using Message = typename Broadcast::Message;
  struct Packet {
    ProcessId from;
    ProcessId to;
    Message message;
  };
  struct Process {
    Setup setup;
    Broadcast instance{};
    std::optional<std::uint32_t> sends_left;  // if it is to crash
    bool crashed = false;
    std::optional<Value> delivered;
  };

  struct Context {
    BroadcastSimulator& simulator;
    Process& process;
    [[nodiscard]] const Setup& setup() const { return process.setup; }
    [[nodiscard]] ProcessId self() const { return process.setup.self; }
    [[nodiscard]] ProcessId sender() const { return simulator.sender_; }
    void send(ProcessId to, const Message& message) {
      require(to.index < setup().n, "no-exception");
      if (process.sends_left && (*process.sends_left)-- == 0) process.crashed = true;
      if (!process.crashed) simulator.in_flight_.push_back({self(), to, message});
    }
    void send(ProcessSet receivers, const Message& message) {
      for (const ProcessId to : receivers) send(to, message);
    }
    void send_to_all(const Message& message) { send(setup().everyone(), message); }
    void deliver(const Value& value) {
      if (process.crashed) return;
      require(!process.delivered, "broadcast-integrity");
      require(simulator.world_.is_byzantine(sender()) || value == simulator.honest_, "broadcast-validity");
      process.delivered = value;
    }
  };

  // Two values, and for each receiver the one that it mostly hears.
  void tell_lies() {
    const std::vector<Value> values{honest_, {std::string(1, static_cast<char>('a' + dice_.below(26)))}};
    const std::size_t most = 2 + dice_.below(8);
    for (ProcessId to; to.index < world_.n(); ++to.index) {
      const std::uint32_t camp = dice_.below(2);
      for (std::uint32_t lies = dice_.below(most); lies > 0; --lies) {
        const std::uint32_t side = dice_.one_in(4) ? 1 - camp : camp;
        in_flight_.push_back(
            {*world_.byzantine, to, Broadcast::forge(values[side], values[1 - side], dice_)});
      }
    }
  }

  void check_ending() const {
    const Process& sender = processes_[sender_.index];
    require(world_.is_byzantine(sender_) || sender.crashed || sender.delivered, "broadcast-termination-1");
    for (const Process& witness : processes_) {
      for (const Process& process : processes_) {
        const bool correct = !process.crashed && !world_.is_byzantine(process.setup.self);
        require(!correct || !witness.delivered || process.delivered == witness.delivered,
                "broadcast-termination-2");
      }
    }
  }

  const World& world_;
  Dice& dice_;
  const Value honest_{"m"};
  ProcessId sender_;
  std::vector<Process> processes_;
  std::vector<Packet> in_flight_;
};

}  // namespace mutation
