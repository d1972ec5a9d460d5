#include <mtcheck/checker/trace/votes_text.hpp>

#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>

namespace mtcheck::detail {
namespace {

// Takes a word, or one other character.
std::string_view take_token(std::string_view& text) {
  const auto is_letter = [](unsigned char letter) { return std::isalnum(letter) != 0; };
  const auto word = static_cast<std::size_t>(std::ranges::find_if_not(text, is_letter) - text.begin());
  const std::string_view token = text.substr(0, std::max<std::size_t>(word, 1));
  text.remove_prefix(token.size());
  return token;
}

// The text of both messages, with "each" where each names its own sender.
std::optional<std::string> common_text(const StoryStep& a, const StoryStep& b) {
  if (a.message == b.message) return a.message;
  const std::pair senders(to_string(a.step.input.from), to_string(b.step.input.from));
  std::string common;
  for (std::string_view left = a.message, right = b.message; !left.empty() || !right.empty();) {
    const std::string_view mine = take_token(left);
    const std::string_view theirs = take_token(right);
    // "p1#1" and "p2#1" are two instances, and no two votes in one.
    const bool are_senders = mine == senders.first && theirs == senders.second && !left.starts_with('#');
    if (mine != theirs && !are_senders) return {};
    common += mine == theirs ? mine : "each";
  }
  return common;
}

}  // namespace

bool say_the_same(const StoryStep& a, const StoryStep& b) { return common_text(a, b).has_value(); }

std::vector<Chorus> choruses_of(const Story& story, const std::vector<std::size_t>& receipts) {
  std::vector<Chorus> choruses;
  for (const std::size_t at : receipts) {
    const auto joins = [&](const Chorus& chorus) {
      return std::ranges::all_of(
          chorus, [&](std::size_t other) { return say_the_same(story.steps[other], story.steps[at]); });
    };
    const auto found = std::ranges::find_if(choruses, joins);
    (found == choruses.end() ? choruses.emplace_back() : *found).push_back(at);
  }
  return choruses;
}

std::string shortened_message(const std::string& message, const std::vector<std::string>& results) {
  const std::size_t fields = message.find('(');
  if (fields == std::string::npos) return message;
  const std::size_t name = message.rfind(' ', fields) + 1;
  if (name == fields || std::isalpha(static_cast<unsigned char>(message[name])) == 0 ||
      message.find('{') < fields)
    return message;
  const auto sends_them_on = [&](std::string_view result) {
    return result.starts_with("sends " + message.substr(0, name)) &&
           result.substr(std::min(result.find('('), result.size()))
               .starts_with(message.substr(fields) + " to ");
  };
  return std::ranges::any_of(results, sends_them_on) ? message.substr(name, fields - name) : message;
}

std::string chorus_text(const Story& story, const Chorus& chorus, const std::vector<std::string>& results) {
  const StoryStep& first = story.steps[chorus.front()];
  std::string message = first.message;
  std::map<ProcessId, std::pair<bool, std::size_t>> senders;  // whether it forged, and how often it sent
  for (const std::size_t at : chorus) {
    const StoryStep& told = story.steps[at];
    if (told.message != first.message) message = *common_text(first, told);
    auto& [forged, times] = senders[told.step.input.from];
    forged |= told.step.input.kind == Input::Kind::forged;
    ++times;
  }
  std::vector<std::string> names;
  for (const auto& [sender, how] : senders) {
    std::vector<std::string> remarks;
    if (how.first) remarks.emplace_back("FORGED");
    if (how.second > 1) remarks.push_back(counted(how.second, "time"));
    names.push_back(to_string(sender) + (remarks.empty() ? "" : " (" + join(remarks) + ")"));
  }
  return fmt::format("{} from {}", shortened_message(message, results), listed_with_and(std::move(names)));
}

std::string listed_with_and(std::vector<std::string> items) {
  if (items.size() < 2) return join(items);
  const std::string last = std::move(items.back());
  items.pop_back();
  return join(items) + " and " + last;
}

}  // namespace mtcheck::detail
