#include <mtcheck/src/reflect/json.hpp>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <deque>
#include <map>
#include <set>
#include <unordered_map>

namespace mtcheck::detail {
namespace {

struct Ping {};
struct Pong {
  BOOST_HANA_DEFINE_STRUCT(Pong, (ProcessId, to), (Amount, amount));
};

struct Everything {
  using Table = std::unordered_map<ProcessId, std::set<SeqNo>>;
  using Choice = std::variant<Ping, Pong>;
  using Pair = std::array<int, 2>;
  BOOST_HANA_DEFINE_STRUCT(Everything, (PerProcess<bool>, flags), (ProcessSet, members), (Table, table),
                           (std::optional<Choice>, choice), (std::deque<Amount>, amounts), (Pair, pair));
};

Everything any_of_everything() {
  const auto process = [] { return ProcessId{*rc::gen::inRange(0U, 20U)}; };
  Everything item{};
  for (const bool flag : *rc::gen::arbitrary<std::vector<bool>>()) {
    item.flags.resize(item.flags.size() + 1);
    *std::prev(item.flags.end()) = flag;
  }
  item.members = ProcessSet::from_bits(*rc::gen::arbitrary<std::uint64_t>());
  for (const auto sn : *rc::gen::arbitrary<std::vector<std::uint32_t>>()) item.table[process()].insert({sn});
  for (const auto value : *rc::gen::arbitrary<std::vector<std::int64_t>>()) item.amounts.push_back({value});
  if (*rc::gen::arbitrary<bool>()) item.choice = Ping{};
  if (*rc::gen::arbitrary<bool>()) item.choice = Pong{process(), {*rc::gen::arbitrary<std::int64_t>()}};
  item.pair = *rc::gen::arbitrary<Everything::Pair>();
  return item;
}

template <int Version>
struct Wire {
  struct Pay {};
  struct Ack {};
};

TEST(Reflection, NamesAMemberOfATemplateAndReadsItsReleasedName) {
  using Message = std::variant<Wire<1>::Pay, Wire<1>::Ack>;
  EXPECT_EQ(json_text(to_json(Message(Wire<1>::Ack{}))), "Ack()");
  for (const char* name : {"Ack", "Wire1"})
    EXPECT_EQ(parse_json_as<Message>(boost::json::object{{name, boost::json::object()}}).index(), 1U);
}

RC_GTEST_PROP(Reflection, BytesAndJsonKeepEveryField, ()) {
  const Everything item = any_of_everything();
  Everything reused = any_of_everything();
  RC_ASSERT((to_bytes(item) == to_bytes(reused)) == (to_json(item) == to_json(reused)));

  const Bytes bytes = to_bytes(item);
  ByteReader in(bytes);
  decode(reused, in);
  RC_ASSERT(in.rest().empty());
  RC_ASSERT(to_json(reused) == to_json(item));
  RC_ASSERT(to_bytes(parse_json_as<Everything>(to_json(item))) == bytes);
}

TEST(Reflection, TheOrderOfAnUnorderedContainerIsNoPartOfItsValue) {
  std::unordered_map<int, int> up;
  std::unordered_map<int, int> down;
  for (int i = 0; i < 20; ++i) up[i] = down[19 - i] = 1;
  EXPECT_EQ(to_bytes(up), to_bytes(down));
  EXPECT_EQ(to_json(up), to_json(down));
}

TEST(Reflection, RenamesPrintsAndCompares) {
  Everything item{PerProcess<bool>(2), ProcessSet::of({0}), {}, Pong{{0}, {5}}, {}, {}};
  item.flags[{0}] = true;
  const auto swap = [](ProcessId p) { return ProcessId{1 - p.index}; };
  const Json renamed = to_json(parse_json_as<Everything>(rename_processes(to_json(item), swap)));
  EXPECT_EQ(json_text(json_field(renamed, "choice")), "Pong(to: p2, amount: 5)");
  EXPECT_EQ(json_changes(to_json(item), renamed),
            (std::vector<std::string>{"flags.p1: true -> false", "flags.p2: false -> true",
                                      "members: [p1] -> [p2]", "choice.Pong.to: p1 -> p2"}));
}

TEST(Amounts, Saturate) {
  EXPECT_EQ(Amount::largest() + Amount{1}, Amount::largest());
  EXPECT_EQ(Amount{-2} - Amount::largest(), Amount::smallest());
  EXPECT_EQ(Amount{0} - Amount::smallest(), Amount::largest());
}

}  // namespace
}  // namespace mtcheck::detail
