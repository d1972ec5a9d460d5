// §5.3 as a demonstration. The register of Attiya, Bar-Noy and Dolev is atomic and live with t < n/2 crashes
// and loses one or the other with more, where money transfer still holds. Exits 0 if all of that is so.
#include <mtcheck/mtcheck.hpp>
#include <mtcheck/objects.hpp>

#include <iostream>

namespace {

using mtcheck::Call;
using mtcheck::ProcessId;

// One process writes 1, 2, 3 and so on, so a value is its own timestamp.
struct Write {};
struct Read {};

struct Query {
  BOOST_HANA_DEFINE_STRUCT(Query, (int, phase));
};
struct Store {
  BOOST_HANA_DEFINE_STRUCT(Store, (int, phase), (int, value));
};
struct Answer {
  BOOST_HANA_DEFINE_STRUCT(Answer, (int, phase), (int, value));
};

struct Abd {
  using Request = std::variant<Write, Read>;
  using Message = std::variant<Query, Store, Answer>;
  using Context = mtcheck::ObjectContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(Abd, (int, value), (int, phase), (std::size_t, awaited),
                           (std::optional<int>, storing));

  void invoke(Context& context, const Request& request) {
    if (std::holds_alternative<Write>(request)) storing = ++value;
    begin_phase(context);
  }

  void receive(Context& context, ProcessId from, const Message& message) {
    if (const auto* query = std::get_if<Query>(&message)) {
      context.send(from, Answer{query->phase, value});
    } else if (const auto* store = std::get_if<Store>(&message)) {
      value = std::max(value, store->value);
      context.send(from, Answer{store->phase, 0});
    } else if (const auto& answer = std::get<Answer>(message); answer.phase == phase && awaited > 0) {
      value = std::max(value, answer.value);
      if (--awaited == 0) end_phase(context);
    }
  }

  // A quorum is n - t processes, this one included.
  void begin_phase(Context& context) {
    const mtcheck::Setup& setup = context.setup();
    ++phase;
    context.send(setup.others(), storing ? Message(Store{phase, *storing}) : Message(Query{phase}));
    awaited = setup.n - setup.t - 1;
    if (awaited == 0) end_phase(context);
  }

  // A read writes back what it found before it returns it.
  void end_phase(Context& context) {
    if (storing) return context.respond(*std::exchange(storing, std::nullopt));
    storing = value;
    begin_phase(context);
  }
};

// With one writer and growing values, atomic means: a read returns a value whose write did not begin after
// it, and no operation returns less than one that preceded it.
std::optional<std::string> not_atomic(const std::vector<Call>& calls) {
  const ProcessId writer{0};
  for (const Call& call : calls) {
    if (!call.result) continue;
    bool written = *call.result == 0;
    for (const Call& other : calls) {
      written |=
          other.process == writer && std::int64_t(other.index) + 1 == *call.result && !call.precedes(other);
      if (other.precedes(call) && other.result > call.result) {
        return to_string(call.process) + " got " + std::to_string(*call.result) + " after " +
               to_string(other.process) + " had returned " + std::to_string(*other.result) + ".";
      }
    }
    if (!written) return to_string(call.process) + " read a value that was not written yet.";
  }
  return {};
}

mtcheck::Result explore_register(std::size_t crashes, std::size_t t) {
  return mtcheck::explore_object<Abd>({.scripts = {{Write{}}, {Read{}}, {Read{}}},
                                       .crashes = crashes,
                                       .t = t,
                                       .properties = {{"atomicity", not_atomic}}});
}

bool show(const char* claim, const mtcheck::Result& result, const std::string& expected_violation = "") {
  std::cout << "== " << claim << result << '\n';
  return result.verdict() != mtcheck::Verdict::unknown && result.property() == expected_violation;
}

}  // namespace

int main() try {
  const auto payments = mtcheck::Scenario().set("broadcast", "relay").set("crashes", "2");
  bool agrees = show("The register is atomic and live with 1 crash of 3", explore_register(1, 1));
  agrees &= show("With 2 crashes, majorities are not live", explore_register(2, 1), "termination");
  agrees &= show("With 2 crashes, smaller quorums are not atomic", explore_register(2, 2), "atomicity");
  agrees &= show("Money transfer holds with 2 crashes of 3", mtcheck::explore(payments));
  return agrees ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
