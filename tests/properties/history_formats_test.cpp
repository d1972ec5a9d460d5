#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/formats/recorded_history.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

#include "history_text.hpp"
#include "random_history.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>

namespace mtcheck::detail::testing {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr const char* header_line = "{\"format\":\"mt-history/1\",\"init\":{\"p1\":3,\"p2\":0}}\n";

RecordedHistory recorded_in(const std::string& bytes, const std::string& init = "") {
  HistoryFacts facts;
  if (!init.empty()) facts.init = parse_balances(init, {"--init"});
  return parse_history(decode_text(bytes, "f"), "f", facts, Budget());
}

std::vector<std::string> operations_in(const std::string& bytes, const std::string& init = "") {
  const History history = recorded_in(bytes, init).history;
  std::vector<std::string> described;
  described.reserve(history.operations.size());
  for (const Operation& op : history.operations) described.push_back(describe(history, op));
  return described;
}

std::string refusal_of(const std::string& bytes, const std::string& init = "") {
  try {
    recorded_in(bytes, init);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string payment_of(const std::string& amount) {
  return std::string(header_line) +
         R"({"process":"p1","op":"transfer","to":"p2","result":"commit","amount":)" + amount + "}";
}

TEST(TextDecoding, GivesUtf8WithLineFeeds) {
  using namespace std::string_literals;
  EXPECT_EQ(decode_text("\xEF\xBB\xBFé\r\nb\rc", "f"), "é\nb\nc");
  EXPECT_EQ(decode_text("\xFF\xFE\xE9\0\r\0\n\0\x3D\xD8\x00\xDE"s, "f"), "é\n😀");
  EXPECT_EQ(decode_text("\xFE\xFF\0a\0\xE9"s, "f"), "aé");
  EXPECT_EQ(decode_text("a\0\xE9\0"s, "f"), "aé");
  EXPECT_EQ(decode_text("Zo\xEB \x80 é", "f"), "Zoë € é");
  for (const std::string& binary : {"\xFF\xFE!"s, "ab\0c"s, "\x1F\x8B!"s, "\xFF\xFE\x3D\xD8"s})
    EXPECT_THROW(decode_text(binary, "f"), InputError);
}

TEST(JsonLines, ReadsBackWhatItWrites) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    History history = random_history(seed, {.crashes = true, .unknowns = true, .shared_accounts = true});
    std::erase_if(history.operations, [](const Operation& op) {
      return op.kind == OperationKind::balances && op.balances.empty();
    });
    history.names[0] = "a \"quoted\"\\\n\x01 é";
    history.applied.push_back({{0}, {1}, {7}, {0}, {-1}, 2});
    EXPECT_EQ(to_json_lines(recorded_in(to_json_lines(history)).history), to_json_lines(history));
  }
}

TEST(JsonLines, StillReadsTheFirstVersion) {
  const std::string text =
      read_text_file(MTCHECK_SOURCE_DIR "/tests/compatibility/mt-history-1.jsonl", 1 << 20);
  EXPECT_THAT(operations_in(text), ElementsAre("p1 pays p2 3", "p3 reads p1 = 0", "p1 pays p3 1 (aborted)",
                                               "p2 pays p3 1 (result unknown)", "p3 moves 1 from p2 to p1",
                                               "p3 reads p1 = 1, p2 = 1, p3 = 2, p4 = 0"));
  const History history = recorded_in(text).history;
  EXPECT_THAT(history.crashed, ElementsAre(ProcessId{1}));
  EXPECT_THAT(history.byzantine, ElementsAre(ProcessId{3}));
  EXPECT_EQ(history.applied.size(), 1);
  EXPECT_EQ(history.operations[0].end, 2);
  EXPECT_EQ(judge(history, spec_named("linearizable+justified"), Budget()).verdict, Verdict::holds);
}

TEST(JsonLines, TakesWholeNumbersInAnySpelling) {
  for (const char* ten : {"10", "10.0", "10.000", "1e1", "1000E-2", "\"10\""})
    EXPECT_THAT(operations_in(payment_of(ten)), ElementsAre("p1 pays p2 10"));
  EXPECT_THAT(operations_in(payment_of("9007199254740993.0")), ElementsAre("p1 pays p2 9007199254740993"));
}

TEST(JsonLines, KeepsDecimalsExactly) {
  const History history = recorded_in(payment_of("90071992547409.930"), "p1=0.5,p2=1").history;
  EXPECT_EQ(history.operations[0].amount.value, 9'007'199'254'740'993);
  EXPECT_THAT(history.init, ElementsAre(Amount{50}, Amount{100}));
  EXPECT_EQ(describe(history, history.operations[0]), "p1 pays p2 90071992547409.930");
  EXPECT_THAT(refusal_of(payment_of("9223372036854775807"), "p1=0.5,p2=1"), HasSubstr("overflows"));
}

TEST(Gzip, RefusesWhatUnpacksPastTheLimit) {
  using namespace std::string_literals;
  const std::string hundred_blanks =
      "\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\x53\x50\xA0\x3D\x00\x00\x23\x00\x6F\xA3\x64\x00\x00\x00"s;
  EXPECT_EQ(decode_text(hundred_blanks, "f", 100), std::string(100, ' '));
  EXPECT_THROW(decode_text(hundred_blanks, "f", 99), InputError);
}

TEST(JsonLines, NamesTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {payment_of("1.0000000000000000000001"), "more digits"},
      {payment_of("-1"), "negative"},
      {payment_of("9223372036854775808"), "overflows"},
      {payment_of("1e999"), "overflows"},
      {payment_of("1,000"), "comma"},
      {payment_of("\"1,000\""), "ambiguous"},
      {payment_of("null"), "'amount' is missing"},
      {payment_of("[1]"), "neither"},
      {payment_of("1,\"amount\":2"), "duplicate key 'amount'"},
      {payment_of("1,\"from\":\"p9\""), "'p9' has no initial balance"},
      {payment_of("1,\"start\":2,\"end\":1.5"), "ends before it starts"},
      {payment_of("1,\"start\":2,\"end\":\"2024-01-01T00:00:00Z\""), "cannot be compared"},
      {payment_of("1,\"x\":" + std::string(100'000, '[')), "nesting"},
      {payment_of("1,\"x\":\"" + std::string(17 << 20, 'x') + "\""), "longer than the limit"},
      {header_line + std::string("{\"process\":\"p1\"\n{\"process\":\"p1\"}\n"), "broken JSON"},
      {header_line + std::string(R"({"process":"p1","op":"pay"})"), "unknown op 'pay'"},
      {header_line + std::string(R"({"process":"p1","op":"balances","result":{"p1":1,"p1":2}})"),
       "duplicate key 'p1'"},
      {header_line + std::string(header_line), "second header"},
      {"\n{\"format\":\"mt-history/2\"}", "not 'mt-history/2'"},
      {"\n{\"init\":{\"a\":1,\"a\":2}}", "duplicate key 'a'"},
      {"\n{\"init\":{\"a\":9223372036854775807,\"b\":1}}", "overflows"},
  };
  for (const auto& [text, cause] : cases)
    EXPECT_THAT(refusal_of(text), AllOf(StartsWith("f:2: "), HasSubstr(cause)));
}

TEST(JsonLines, TellsOfFieldsThatItIgnores) {
  EXPECT_THAT(recorded_in(payment_of("1,\"form\":\"p2\"")).notes, Contains(HasSubstr("'form'")));
}

TEST(JsonLines, TellsOfProcessesWithoutAnAccount) {
  EXPECT_THAT(
      recorded_in(header_line + std::string(R"({"process":"q1","op":" balance ","account":"p1","result":3})"))
          .notes,
      Contains(HasSubstr("'q1'")));
}

TEST(HistoryFormats, RefuseAnEmptyHistory) {
  for (const char* empty :
       {"", " \n\n", "[]", header_line, "process,op\n", "{:type :info, :f :start, :process :nemesis}"}) {
    EXPECT_THAT(refusal_of(empty, "1,1"), HasSubstr("empty")) << empty;
  }
}

TEST(HistoryFormats, RefuseTooManyNames) {
  std::string text = "process,op,account,result\n";
  for (std::size_t k = 0; k < HistoryLimits::names; ++k) text += "c" + std::to_string(k) + ",balance,p1,1\n";
  EXPECT_THAT(refusal_of(text, "1"), HasSubstr("limit of 100000"));
}

TEST(Csv, ReadsWhatSpreadsheetsWrite) {
  for (const char* text : {
           "process,op,to,amount,result\nZoë,transfer,b,10,commit",
           "Payments, May\r\n\r\nRESULT;Amount;Note; To "
           ";Op;Process\r\n;;;;;\r\nCommit;10,00;\"a;\"\"b\"\"\nc\";b;TRANSFER;Zo\xEB \r\n",
           "sep=\t\nprocess\top\tto\tamount\tresult\t\n\"Zoë\"\ttransfer\tb\t10.0\tcommit\t\n\n",
       }) {
    EXPECT_THAT(operations_in(text, "Zoë=10,b=0"), ElementsAre("Zoë pays b 10"));
  }
  EXPECT_THAT(operations_in("process,op,result\nc,balances,\"{\"\"p1\"\":1}\"\nc,balances,p2=0;p1=1", "1,0"),
              ElementsAre("c reads p1 = 1", "c reads p1 = 1, p2 = 0"));
}

TEST(Csv, RefusesWhatIsAmbiguous) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"\"1,000\"", "ambiguous"}, {"1.000", "ambiguous"}, {"1,000", "ambiguous"}, {"1.23457E+11", "rounded"},
      {"1 000", "not a number"},  {"$5", "not a number"}, {"\"5", "never closed"}};
  for (const auto& [amount, cause] : cases) {
    EXPECT_THAT(refusal_of("process,op,to,result,amount\np1,transfer,p2,commit," + amount, "1,0"),
                AllOf(StartsWith("f:2: "), HasSubstr(cause)));
  }
  EXPECT_THAT(refusal_of("process,op,account,result,start\np1,balance,p1,1,\np1,balance,p1,1,000,", "1,0"),
              HasSubstr("f:3: 6 cells"));
  EXPECT_THAT(refusal_of("process,op,to,TO\n", "1,0"), HasSubstr("duplicate column"));
  EXPECT_THAT(refusal_of("process,op\np1,balance"), HasSubstr("--init"));
  EXPECT_THAT(refusal_of("hello"), HasSubstr("no history"));
}

TEST(Times, KeepTheirOrderInEveryNotation) {
  const auto instant = [](const char* text) {
    return parse_time(text, Notation::spreadsheet, "start", {"f"}).instant;
  };
  EXPECT_EQ(instant("1970-01-02T01:00:00+01:00").whole, 86'400);
  EXPECT_EQ(instant("2024-02-29 12:00:00,25Z"), instant("20240229T063000.250-0530"));
  EXPECT_LT(instant("-1.5"), instant("-1.25"));
  EXPECT_LT(instant("1700000000.000000001"), instant("1700000000.000000002"));
  for (const char* bad : {"2023-02-29T00:00:00", "13/13/2024", "24-01-02", "12:00", "1,500"})
    EXPECT_THROW(instant(bad), InputError) << bad;

  const History history = recorded_in(
                              "process,op,account,result,start,end\np1,balance,p1,1,1.25,1.5\np1,balance,p1,"
                              "1,1.5,2\np1,balance,p1,1,1.75,",
                              "1")
                              .history;
  EXPECT_EQ(history.operations[0].end, history.operations[1].start);
  EXPECT_LT(history.operations[0].end, history.operations[2].start);
  EXPECT_LT(history.operations[2].start, history.operations[1].end);
}

constexpr const char* untidy_edn = R"edn(; a comment
[#jepsen.history.Op{:type :invoke, :f :transfer, :value {:from 0, :to 1, :amount 2N}, :process 0, :time 9}
 {:type :info, :f :kill, :value #{"n1" n2}, :process :nemesis}
 {:type :invoke, :f :transfer, :value {:from 1, :to 0, :amount 7}, :process 1}
 {:type :fail, :f :transfer, :value [:negative 1 -7], :process 1, :time 3}
 {:type :info, :f :transfer, :value nil, :process 0, #_ :ignored #_ {:a [1]}
  :exception {:via [{:type java.io.IOException, :at [a.B$fn__1 <init> "B.java" 7]}], :message "two\"
lines }", :on #inst "2024-01-01", :char \}, :re #"\d+", :by #object[a.B 0x1f "x"], :inf ##Inf, :r 1/2}}
 {:type :invoke, :f :transfer, :value {:from 1, :to 0, :amount 1}, :process 2}
 {:type :invoke, :f :read, :process 1} {:type :ok, :f :read, :value [8 2], :process 1}
 {:type :invoke, :f :read, :process 1} {:type :ok, :f :read, :value {1 nil, 0 8}, :process 1}
 {:type :invoke, :f :read, :process 1} {:type :ok, :f :read, :value nil, :process 1}])edn";

TEST(Jepsen, ReadsWhatRealFilesHold) {
  EXPECT_THAT(operations_in(untidy_edn),
              ElementsAre("client 0 moves 2 from account 0 to account 1 (result unknown)",
                          "client 1 reads account 0 = 8, account 1 = 2",
                          "client 1 reads account 0 = 8, account 1 = nil",
                          "client 1 reads account 0 = 0, account 1 = 0",
                          "client 2 moves 1 from account 1 to account 0 (result unknown)"));
  const RecordedHistory recorded =
      parse_history(untidy_edn, "f", {.init = {{"0", {10}}}, .partial_reads = true}, Budget());
  EXPECT_EQ(recorded.history.operations[1].line, 10);
  EXPECT_LT(recorded.history.operations[1].end, recorded.history.operations[2].start);
  EXPECT_THAT(recorded.notes, Contains(HasSubstr("reads: 2, the first on line 11")));
  EXPECT_EQ(judge(recorded.history, spec_named("linearizable+justified"), Budget()).verdict, Verdict::holds);
}

TEST(Jepsen, ReadsJsonInAListOrOneRecordALine) {
  const std::string invoke = R"({"type":"invoke","f":"read","process":0})";
  const std::string ok = R"({"type":"ok","f":"read","process":0,"value":{"10":1,"9":2}})";
  for (const std::string& text : {fmt::format("[{},\n{}]", invoke, ok), fmt::format("{}\n{}", invoke, ok)}) {
    EXPECT_THAT(operations_in(text), ElementsAre("client 0 reads account 9 = 2, account 10 = 1"));
    EXPECT_EQ(recorded_in(text).format, "jepsen-json");
  }
  EXPECT_THAT(refusal_of("[" + invoke + ",\n" + ok), HasSubstr("closing ']'"));
}

TEST(Jepsen, TakesANumberWithAZeroFractionForTheSameName) {
  EXPECT_THAT(
      operations_in(
          R"({"type":" ok ","f":"transfer","process":1.0,"value":{"from":0.0,"to":10.00,"amount":2}})"),
      ElementsAre("client 1 moves 2 from account 0 to account 10"));
}

TEST(Jepsen, NamesAnotherWorkload) {
  EXPECT_THAT(
      refusal_of(
          "{:type :ok, :f :read, :value 3, :process 0}\n{:type :invoke, :f :cas, :value [1 2], :process 0}"),
      AllOf(StartsWith("f:1: "), HasSubstr("register")));
  EXPECT_THAT(refusal_of("{:type :invoke, :f :txn, :value [[:append 1 2]], :process 0}"),
              HasSubstr("list-append"));
  EXPECT_THAT(refusal_of("{:type :ok, :f :read, :value #{1 2}, :process 0}"), HasSubstr("another workload"));
}

TEST(Jepsen, NamesTheBrokenLine) {
  const std::string first = "{:type :invoke, :f :read, :process 0}\n";
  EXPECT_THAT(refusal_of(first + "{:type :ok, :f :read, :process 0\n" + first + first),
              StartsWith("f:2: broken EDN"));
  EXPECT_THAT(refusal_of(first + "{:type :ok, :f :read, :process 0, :value {0 1, 0 2}}"),
              StartsWith("f:2: duplicate key"));
  EXPECT_THAT(refusal_of(first + "{:type :ok, :type :fail, :f :read, :process 0}"),
              StartsWith("f:2: duplicate key"));
  EXPECT_THAT(refusal_of(first + "{:type :ok, :f :transfer, :process 0}"),
              StartsWith("f:2: this completes another"));
}

}  // namespace
}  // namespace mtcheck::detail::testing
