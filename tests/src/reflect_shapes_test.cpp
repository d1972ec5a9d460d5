// Each shape that reflection accepts comes back whole. cli/slow_lost_state.py has those that it refuses.
#include <mtcheck/src/reflect/json.hpp>

#include <gtest/gtest.h>
#include <boost/container/flat_map.hpp>
#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <boost/unordered/unordered_flat_map.hpp>

#include <memory_resource>

namespace mtcheck::detail {
namespace {

template <class T>
std::string written(const T& item) {
  return boost::json::serialize(to_json(item));
}

template <class T>
T read_as(std::string_view text) {
  return parse_json_as<T>(boost::json::parse(text));
}

template <class T>
bool survives(const T& item) {
  return from_bytes<T>(to_bytes(item)) == item && read_as<T>(written(item)) == item;
}

template <class T>
bool every_bit_survives() {
  for (std::size_t bit = 0; bit < 8 * sizeof(T); ++bit) {
    const Uint128 one = Uint128{1} << bit;
    for (const Uint128 bits : {one, one - 1, ~one, -one}) {
      if (!survives(static_cast<T>(bits))) return false;
    }
  }
  return true;
}

enum class Small : std::int8_t {};
enum class Large : std::uint64_t {};
enum class Huge : Int128 {};
enum class Flag : bool { off, on };

TEST(Shapes, IntegersAndEnumsKeepEveryBit) {
  EXPECT_TRUE(every_bit_survives<char>());
  EXPECT_TRUE(every_bit_survives<std::byte>());
  EXPECT_TRUE(every_bit_survives<char32_t>());
  EXPECT_TRUE(every_bit_survives<std::int64_t>());
  EXPECT_TRUE(every_bit_survives<std::uint64_t>());
  EXPECT_TRUE(every_bit_survives<Int128>());
  EXPECT_TRUE(every_bit_survives<Uint128>());
  EXPECT_TRUE(every_bit_survives<Small>());
  EXPECT_TRUE(every_bit_survives<Large>());
  EXPECT_TRUE(every_bit_survives<Huge>());
  EXPECT_TRUE(survives(Flag::on));
}

TEST(Shapes, ANumberIsWrittenAlikeAtEveryWidth) {
  EXPECT_EQ(to_bytes(Int128{-300}), to_bytes(-300));
  EXPECT_EQ(to_bytes(Uint128{UINT64_MAX}), to_bytes(UINT64_MAX));
  EXPECT_EQ(written(Int128{INT64_MIN}), "-9223372036854775808");
  EXPECT_EQ(written(UINT64_MAX), "18446744073709551615");
  EXPECT_EQ(written(-(Int128{1} << 64U)), "\"-18446744073709551616\"");
  EXPECT_EQ(read_as<std::uint64_t>("-1"), UINT64_MAX) << "as release 1.0 wrote it";
}

TEST(Shapes, WhatDoesNotFitItsFieldIsRefused) {
  EXPECT_THROW(read_as<std::int8_t>("128"), InputError);
  EXPECT_THROW(read_as<Small>("-129"), InputError);
  EXPECT_THROW(read_as<std::uint32_t>("-1"), InputError);
  EXPECT_THROW(read_as<std::int64_t>("9223372036854775808"), InputError);
  EXPECT_THROW(read_as<int>(R"("1")"), InputError);
  EXPECT_THROW(read_as<Int128>(R"("170141183460469231731687303715884105728")"), InputError);
  EXPECT_THROW(read_as<Uint128>(R"("340282366920938463463374607431768211456")"), InputError);
  for (const char* text : {R"("-1")", R"("")", R"("1x")", "1e30", "0.5"})
    EXPECT_THROW(read_as<Uint128>(text), InputError) << text;
  EXPECT_THROW(read_as<std::string>(R"({"Hex": "f"})"), InputError);
  EXPECT_THROW(read_as<ProcessId>(R"("p4294967297")"), InputError);
}

TEST(Shapes, StringsKeepAnyBytes) {
  using namespace std::string_literals;
  for (const std::string& text : {""s, "a\0b"s, "é"s, "\xc3"s, "\xed\xa0\x80"s, "\xc0\x80"s})
    EXPECT_TRUE(survives(text)) << written(text);
  EXPECT_EQ(written("é"s), "\"é\"");
  EXPECT_EQ(written("\xff\0"s), R"({"Hex":"ff00"})");
  EXPECT_TRUE(survives(std::u16string(u"€")));
  EXPECT_TRUE(survives(Value{"\xff"}));
}

TEST(Shapes, AnOptionalThatHoldsNothingDiffersFromAnEmptyOne) {
  using Two = std::optional<std::optional<int>>;
  using Three = std::optional<Two>;
  for (const Three& item : {Three(), Three(std::in_place), Three(std::in_place, std::in_place), Three(7)})
    EXPECT_TRUE(survives(item)) << written(item);
  EXPECT_EQ(written(Three(7)), "7");
  EXPECT_TRUE(survives(std::optional(Value{})));
}

struct Vote {
  bool operator==(const Vote&) const = default;
};
struct Vote2 {
  bool operator==(const Vote2&) const = default;
};

TEST(Shapes, AlternativesOfOneNameStayApart) {
  EXPECT_TRUE(survives(std::variant<Vote2, Vote, Vote>(std::in_place_index<2>)));
}

TEST(Shapes, AFieldMayNameNobody) { EXPECT_TRUE(survives(ProcessId{UINT32_MAX})); }

struct StartsFull {
  BOOST_HANA_DEFINE_STRUCT(StartsFull, (ProcessSet, members), (Value, value), (std::vector<int>, numbers));
  StartsFull() : members(ProcessSet::first(2)), value{"v"}, numbers{1} {}
  bool operator==(const StartsFull&) const = default;
};

TEST(Shapes, LoadingOverwritesWhatAConstructorPutThere) {
  StartsFull emptied;
  emptied.members = {};
  emptied.value = {};
  emptied.numbers = {};
  EXPECT_TRUE(survives(emptied));
}

struct KeepsTheLatest : std::vector<int> {
  using vector::vector;
  void insert(const_iterator /*place*/, int number) { assign({number}); }
};

TEST(Shapes, ContainersKeepTheirElementsInOrder) {
  EXPECT_TRUE(survives(std::vector<bool>{true, false, true}));
  EXPECT_TRUE(survives(std::forward_list<int>{3, 1, 2}));
  EXPECT_TRUE(survives(std::multimap<int, int>{{1, 3}, {1, 1}, {1, 2}}));
  EXPECT_TRUE(survives(std::set<int, std::greater<>>{1, 2}));
  EXPECT_TRUE(survives(std::pmr::vector<int>{2, 1}));
  EXPECT_TRUE(survives(KeepsTheLatest{2, 1}));
  EXPECT_TRUE(survives(boost::container::flat_multimap<int, int>{{1, 3}, {1, 1}, {1, 2}}));
  EXPECT_TRUE(survives(boost::container::small_vector<int, 2>{3, 1, 2}));
  EXPECT_TRUE(survives(boost::container::static_vector<int, 3>{2, 1}));
  EXPECT_TRUE(survives(boost::unordered_flat_map<int, int>{{1, 2}, {3, 4}}));
}

TEST(Shapes, TheOrderOfALoadedHashTableDependsOnItsBytesAlone) {
  using Table = std::unordered_set<int>;
  const Bytes bytes = to_bytes(Table{1, 2, 14, 15, 27});
  const auto fresh = from_bytes<Table>(bytes);
  Table reused(1000);
  ByteReader in(bytes);
  decode(reused, in);
  EXPECT_EQ(std::vector(reused.begin(), reused.end()), std::vector(fresh.begin(), fresh.end()));
}

}  // namespace
}  // namespace mtcheck::detail
