#include <mtcheck/properties/formats/json_lines.hpp>

#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

namespace mtcheck::detail {
namespace {

class JsonLinesWriter {
 public:
  explicit JsonLinesWriter(const History& history) : history_(history) {
    for (std::uint32_t index = 0; index < history.init.size(); ++index) names_.push_back(quote({index}));
  }

  std::string write() && {
    write_header();
    auto hint = history_.applied.begin();
    for (std::size_t listed = 0; listed < history_.operations.size(); ++listed) {
      for (; hint != history_.applied.end() && hint->position <= listed; ++hint) write_hint(*hint);
      write_operation(history_.operations[listed]);
    }
    for (; hint != history_.applied.end(); ++hint) write_hint(*hint);
    return std::move(text_);
  }

 private:
  template <class... Arguments>
  void print(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    text_ += fmt::format(format, std::forward<Arguments>(arguments)...);
  }

  [[nodiscard]] std::string quote(ProcessId process) const {
    return boost::json::serialize(boost::json::string_view(name_of(history_, process)));
  }
  [[nodiscard]] std::string name(ProcessId process) const {
    return process.index < names_.size() ? names_[process.index] : quote(process);
  }

  [[nodiscard]] std::string money(Amount amount) const {
    return decimal_text(amount.value, amount == nil_balance ? 0 : history_.currency.places);
  }

  void write_names(const char* key, const std::vector<ProcessId>& processes) {
    print(R"(,"{}":[)", key);
    for (std::size_t k = 0; k < processes.size(); ++k) print("{}{}", k == 0 ? "" : ",", name(processes[k]));
    text_ += ']';
  }

  void write_header() {
    print(R"({{"format":"{}","init":{{)", history_format);
    for (std::size_t k = 0; k < names_.size(); ++k) {
      print("{}{}:{}", k == 0 ? "" : ",", names_[k], money(history_.init[k]));
    }
    text_ += '}';
    write_names("crashed", history_.crashed);
    write_names("byzantine", history_.byzantine);
    text_ += "}\n";
  }

  void write_hint(const AppliedHint& hint) {
    print(R"({{"process":{},"op":"applied","from":{},"sn":{},"to":{},"amount":{}}})", name(hint.process),
          name(hint.from), hint.sn.value, name(hint.to), money(hint.amount));
    text_ += '\n';
  }

  void write_operation(const Operation& op) {
    print(R"({{"process":{},"op":)", name(op.process));
    if (op.kind == OperationKind::transfer) {
      text_ += R"("transfer")";
      if (op.account != op.process) print(R"(,"from":{})", name(op.account));
      const char* result = op.result == TransferResult::commit  ? "commit"
                           : op.result == TransferResult::abort ? "abort"
                                                                : "unknown";
      print(R"(,"to":{},"amount":{},"result":"{}")", name(op.to), money(op.amount), result);
    } else if (op.kind == OperationKind::balance) {
      print(R"("balance","account":{},"result":{})", name(op.account), money(op.amount));
    } else {
      text_ += R"("balances","result":{)";
      for (std::size_t k = 0; k < op.balances.size(); ++k) {
        print("{}{}:{}", k == 0 ? "" : ",", name(op.balances[k].first), money(op.balances[k].second));
      }
      text_ += '}';
    }
    if (op.start) print(R"(,"start":{})", decimal_text(*op.start, history_.clock.places));
    if (op.end) print(R"(,"end":{})", decimal_text(*op.end, history_.clock.places));
    text_ += "}\n";
  }

  const History& history_;
  std::vector<std::string> names_;
  std::string text_;
};

}  // namespace

std::string to_json_lines(const History& history) { return JsonLinesWriter(history).write(); }

}  // namespace mtcheck::detail
