#include <mtcheck/checker/explore/journal.hpp>

#include <mtcheck/checker/explore/program_identity.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/src/text.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include <filesystem>
#include <sstream>

namespace mtcheck::detail {
namespace {

constexpr std::string_view journal_format = "mt-resume/1";
constexpr std::uint64_t largest_journal_bytes = std::uint64_t{4} << 30U;

Bytes unit_key(const std::string& search, const Unit& unit) {
  return to_bytes(std::tie(search, unit.shard.first_choices, unit.shard.second_choices, unit.first_adversary,
                           unit.adversaries));
}

}  // namespace

Journal::Journal(const std::string& path, const Json& identity, bool trusts_unnamed)
    : path_(path), program_(program_identity()), trusts_unnamed_(trusts_unnamed) {
  std::error_code ignored;
  std::string text;
  if (std::filesystem::exists(path, ignored)) text = read_text_file(path, largest_journal_bytes);
  if (text.empty()) text = boost::json::serialize(Json{{"format", journal_format}, {"for", identity}}) + "\n";
  read(text, identity);
  // A kill may have torn the last line. It goes, so that the next one starts cleanly.
  if (text.find('\n') == std::string::npos) text += '\n';
  write_file(path, text.substr(0, text.rfind('\n') + 1));
  file_ = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (file_ < 0)
    throw InputError(
        fmt::format("{}: {}; give --resume a file that can be written", path, std::strerror(errno)));
}

Journal::~Journal() { close(file_); }

void Journal::read(const std::string& text, const Json& identity) {
  std::istringstream lines(text);
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) {
    if (++number > 1 && (lines.eof() || line.find_first_not_of(" \t") == std::string::npos)) continue;
    boost::json::error_code error;
    const Json json = boost::json::parse(line, error);
    try {
      if (error) throw InputError("this is not a line of a journal");
      if (number > 1) {
        read_unit(json);
      } else if (json_field(json, "format") != Json(journal_format)) {
        unexpected_json(json_field(json, "format"), journal_format);
      } else if (const Json& found = json_field(json, "for"); found != identity) {
        throw InputError("the journal is for another scenario (" + join(json_changes(found, identity), "; ") +
                         ")");
      }
    } catch (const InputError& fault) {
      throw InputError(fmt::format("{}:{}: {}; give --resume another file, or delete this one", path_, number,
                                   fault.what()));
    }
  }
}

void Journal::read_unit(const Json& line) {
  Json unit = json_field(line, "unit");
  Json fields = json_field(line, "result");
  if (json_field(unit, "shard").is_object())
    unit.at("shard").get_object().emplace("second_choices", boost::json::array());
  if (fields.is_object()) fields.get_object().emplace("overheard", boost::json::array());
  auto result = parse_json_as<SearchResult>(fields);
  const Bytes key = unit_key(json_string(json_field(line, "search")), parse_json_as<Unit>(unit));

  const Json* program = line.get_object().if_contains("program");
  if (program != nullptr && *program != Json(program_)) return void(++foreign_);
  // Where the monitor failed, release 1.0 took a ledger's reports for its views.
  if (program == nullptr && (!trusts_unnamed_ || result.needs_reads)) return void(++unnamed_);
  finished_[key] = std::move(result);
}

const SearchResult* Journal::find(const std::string& search, const Unit& unit) {
  const auto found = finished_.find(unit_key(search, unit));
  if (found == finished_.end()) return nullptr;
  if (found->second.shards > 0) ++resumed_;
  return &found->second;
}

void Journal::add(const std::string& search, const Unit& unit, const SearchResult& result) {
  if (!failure_.empty()) return;
  const std::string line =
      boost::json::serialize(Json{
          {"program", program_}, {"search", search}, {"unit", to_json(unit)}, {"result", to_json(result)}}) +
      "\n";
  if (write(file_, line.data(), line.size()) == std::ssize(line)) return;
  failure_ =
      path_ +
      " could not be written to its end, so a resumed run will repeat some shards; free some disk space";
}

}  // namespace mtcheck::detail
