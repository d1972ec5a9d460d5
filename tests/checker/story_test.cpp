// A trace is told by what matters for a protocol whose words mtcheck has never seen.
#include "checker/user_support.hpp"

#include <mtcheck/mtcheck.hpp>

namespace user::rumours {
namespace {

struct Rumour {
  BOOST_HANA_DEFINE_STRUCT(Rumour, (Value, value));
};
struct SmallTalk {
  BOOST_HANA_DEFINE_STRUCT(SmallTalk, (bool, polite));
};
struct Nod {
  BOOST_HANA_DEFINE_STRUCT(Nod, (ProcessId, by));
};

// Everybody nods to the sender alone, so nobody else delivers.
struct NodsToTheSender {
  using Message = std::variant<Rumour, SmallTalk, Nod>;
  BOOST_HANA_DEFINE_STRUCT(NodsToTheSender, (Value, heard), (ProcessSet, nods), (ProcessSet, acquaintances));

  void broadcast(BroadcastContext<Message>& context, const Value& value) {
    context.send_to_all(Rumour{value});
  }
  void receive(BroadcastContext<Message>& context, ProcessId from, const Message& message) {
    if (const auto* rumour = std::get_if<Rumour>(&message)) {
      heard = rumour->value;
      context.send_to_all(SmallTalk{true});
      context.send(context.sender(), Nod{context.self()});
    } else if (std::holds_alternative<SmallTalk>(message)) {
      acquaintances.insert(from);
    } else if (nods.insert(from); nods == context.setup().everyone()) {
      context.deliver(heard);
    }
  }
};

TEST(Story, FoldsTheVotesOfAnyProtocol) {
  const std::string text =
      explore<NodsToTheSender>(scenario_of("ledger=none processes=2 transfers=1,0"), {.threads = 1}).text();
  EXPECT_THAT(text, HasSubstr("p1  on p1#1 Nod(each) from p1 and p2: r-delivers p1#1\n"));
  EXPECT_THAT(text, HasSubstr("4 other receipts lead to no action"));
  EXPECT_THAT(text, HasSubstr("has p1#1 SmallTalk(true) from p1 and p2."));
  EXPECT_THAT(text, HasSubstr("lacks p1#1 Nod(each) from p1 and p2, which p1 had at step"));
}

}  // namespace
}  // namespace user::rumours
