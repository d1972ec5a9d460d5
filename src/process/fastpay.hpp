// FastPay (Baudet, Danezis and Sonnino), with one shard and equal weights. Clients own the accounts, and
// replicas never talk to each other. A replica that refuses an order stays silent.
#pragma once

#include <mtcheck/src/whole_process.hpp>

#include <map>
#include <set>

namespace mtcheck::detail {
namespace fastpay {

struct Payment {
  BOOST_HANA_DEFINE_STRUCT(Payment, (TransferId, id), (ProcessId, to), (Amount, amount));
  auto operator<=>(const Payment&) const = default;
};
struct Order {
  BOOST_HANA_DEFINE_STRUCT(Order, (Payment, payment), (Signature<Payment>, payer));
};
struct Vote {
  BOOST_HANA_DEFINE_STRUCT(Vote, (Signature<Payment>, signature));
};
struct Certificate {
  BOOST_HANA_DEFINE_STRUCT(Certificate, (Order, order), (std::vector<Signature<Payment>>, votes));
};
// The replica has executed this certificate or, with `lacks`, needs it first.
struct Status {
  BOOST_HANA_DEFINE_STRUCT(Status, (TransferId, id), (bool, lacks));
};
struct Fetch {
  BOOST_HANA_DEFINE_STRUCT(Fetch, (TransferId, id));
};
using Message = std::variant<Order, Vote, Certificate, Status, Fetch>;

// What is on the disk. A replica's orders are its locks, and a client's are its own, still to be certified.
struct Books {
  using Certificates = std::map<TransferId, Certificate>;
  using Orders = std::map<TransferId, Payment>;
  BOOST_HANA_DEFINE_STRUCT(Books, (PerProcess<Amount>, account), (PerProcess<SeqNo>, last),
                           (Certificates, certificates), (Orders, orders), (std::set<TransferId>, counted));
};

struct State {
  using Context = ProtocolContext<Message, Books>;
  using Executors = std::map<TransferId, ProcessSet>;
  BOOST_HANA_DEFINE_STRUCT(State, (Books, books), (std::set<Signature<Payment>>, votes),
                           (Executors, executed), (std::set<TransferId>, fetching), (bool, answers));
};

struct Rules {
  static constexpr bool locks = true, checks_funds = true, writes_lock = true, votes_late = true;
  static std::size_t quorum(std::size_t replicas) { return 2 * replicas / 3 + 1; }
};

template <class R>
struct With : State {
  void start(Context& c) {
    if (c.setup().replicas().empty()) throw InputError("fastpay needs replicas; add --replicas 4");
    books.account = c.setup().init;
    books.last.resize(books.account.size());
  }
  void recover(Context& c, const Books& disk) {
    books = disk;
    if (is_client(c)) timeout(c, {});
  }
  [[nodiscard]] Amount balance(ProcessId j) const { return books.account[j]; }
  void receive(Context& c, ProcessId from, const Message& message) {
    std::visit([&](const auto& m) { is_client(c) ? this->client(c, from, m) : this->replica(c, from, m); },
               message);
  }

  static bool is_client(Context& c) { return c.setup().clients().contains(c.self()); }
  static std::size_t quorum(Context& c) { return R::quorum(c.setup().replicas().size()); }
  [[nodiscard]] bool is_valid(const Order& order) const {
    const Payment& p = order.payment;
    return books.account.has(p.id.sender) && books.account.has(p.to) && order.payer.verify(p.id.sender, p);
  }
  bool is_valid(Context& c, const Certificate& certificate) const {
    ProcessSet unused = c.setup().replicas();
    for (const Signature<Payment>& vote : certificate.votes) {
      if (!unused.contains(vote.signer()) || !vote.verify(vote.signer(), certificate.order.payment))
        return false;
      unused.erase(vote.signer());
    }
    return certificate.votes.size() >= quorum(c) && is_valid(certificate.order);
  }

  void replica(Context& /*c*/, ProcessId /*from*/, const auto& /*for_a_client*/) {}
  void replica(Context& c, ProcessId from, const Order& order) {
    const auto& [id, to, amount] = order.payment;
    if (!is_valid(order) || amount <= Amount{0}) return;
    if (const auto done = books.certificates.find(id); done != books.certificates.end()) {
      // Somebody else may have had it certified, and its payer still needs the votes.
      if (!R::votes_late || done->second.order.payment != order.payment) return;
    } else if (const auto lock = books.orders.find(id); lock != books.orders.end()) {
      if (R::locks && lock->second != order.payment) return;
    } else {
      if (id.sn != books.last[id.sender].next()) return;
      if (R::checks_funds && amount > books.account[id.sender]) return;
      books.orders[id] = order.payment;
      if (R::writes_lock) c.write(books);
    }
    c.send(from, Vote{c.sign(order.payment)});
  }
  void replica(Context& c, ProcessId from, const Certificate& certificate) {
    if (!is_valid(c, certificate)) return;
    const auto& [id, to, amount] = certificate.order.payment;
    const SeqNo next = books.last[id.sender].next();
    if (id.sn > next) return c.send(from, Status{{id.sender, next}, true});
    if (id.sn == next) {
      books.account[id.sender] -= amount;  // with no funds check
      books.account[to] += amount;
      books.last[id.sender] = next;
      books.orders.erase(id);
      books.certificates[id] = certificate;
      c.write(books);
    }
    c.send(from, Status{id, false});
  }
  void replica(Context& c, ProcessId from, const Fetch& fetch) {
    if (books.certificates.contains(fetch.id)) c.send(from, books.certificates[fetch.id]);
  }

  void transfer(Context& c, ProcessId to, Amount amount) {
    if (amount <= Amount{0} || amount > books.account[c.self()]) return c.abort();
    const TransferId id{c.self(), books.last[c.self()] = books.last[c.self()].next()};
    books.account[c.self()] -= amount;
    books.orders[id] = {id, to, amount};
    answers = true;
    c.write(books);
    if (books.orders.size() == 1)
      submit(c, c.setup().replicas());  // else one from before a restart goes first
  }
  // A replica gets the order once it has executed all that this client holds.
  void submit(Context& c, ProcessSet replicas) {
    if (books.orders.empty()) return;
    for (const auto& [id, certificate] : books.certificates) replicas = replicas & executed[id];
    for (const Signature<Payment>& vote : votes) replicas.erase(vote.signer());
    c.send(replicas, Order{books.orders.begin()->second, c.sign(books.orders.begin()->second)});
    c.set_timer();
  }
  void present(Context& c, const Certificate& certificate) {
    if (books.orders.erase(certificate.order.payment.id) > 0) votes.clear();
    books.certificates[certificate.order.payment.id] = certificate;
    c.write(books);
    c.send(c.setup().replicas(), certificate);
    c.set_timer();
  }
  void timeout(Context& c, std::monostate /*timer*/) {
    for (const auto& [id, certificate] : books.certificates)
      c.send(c.setup().replicas() - executed[id], certificate);
    for (const TransferId id : fetching) c.send(c.setup().replicas(), Fetch{id});
    submit(c, c.setup().replicas());
    if (books.counted.size() < books.certificates.size()) c.set_timer();
  }

  void client(Context& /*c*/, ProcessId /*from*/, const auto& /*for_a_replica*/) {}
  void client(Context& c, ProcessId from, const Vote& vote) {
    if (books.orders.empty() || !c.setup().replicas().contains(from)) return;
    const Payment payment = books.orders.begin()->second;
    if (vote.signature.verify(from, payment)) votes.insert(vote.signature);
    if (votes.size() >= quorum(c)) present(c, {{payment, c.sign(payment)}, {votes.begin(), votes.end()}});
  }
  void client(Context& c, ProcessId /*from*/, const Certificate& certificate) {
    const auto& [id, to, amount] = certificate.order.payment;
    if (books.certificates.contains(id) || !is_valid(c, certificate)) return;
    if (fetching.erase(id) > 0 || (to == c.self() && id.sender != to)) present(c, certificate);
  }
  void client(Context& c, ProcessId from, const Status& status) {
    if (!c.setup().replicas().contains(from) || status.id.sn == SeqNo{0}) return;
    const auto held = books.certificates.find(status.id), later = books.certificates.upper_bound(status.id);
    const bool has_later = later != books.certificates.end() && later->first.sender == status.id.sender;
    if (held == books.certificates.end()) {
      if (status.lacks && has_later && fetching.insert(status.id).second)
        c.send(c.setup().replicas(), Fetch{status.id});
    } else if (status.lacks) {
      c.send(from, held->second);
    } else {
      if (has_later && !executed[later->first].contains(from)) c.send(from, later->second);
      if (executed[status.id].contains(from)) return;
      executed[status.id].insert(from);
      submit(c, ProcessSet::of(from));
      if (executed[status.id].size() >= quorum(c) && books.counted.insert(status.id).second)
        count(c, held->second);
    }
  }
  void count(Context& c, const Certificate& certificate) {
    const auto& [id, to, amount] = certificate.order.payment;
    if (to == c.self()) books.account[to] += amount;
    if (id.sender == c.self()) c.send(to, certificate);
    c.write(books);
    if (id == TransferId{c.self(), books.last[c.self()]} && std::exchange(answers, false)) c.commit();
    if (books.orders.empty() && books.counted.size() == books.certificates.size()) c.cancel_timer();
  }
};

}  // namespace fastpay
}  // namespace mtcheck::detail
