#include <mtcheck/checker/adversary/counterfeiter.hpp>

#include <mtcheck/generators/palettes.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_statements_of_a_type = 128;

std::size_t likeliest(std::size_t /*options*/) { return 0; }

}  // namespace

std::vector<Statement> collect_signatures(const SignedFields& fields, std::string_view message,
                                          ProcessSet byzantine, Keyring& sent) {
  std::vector<Statement> gained;
  for (const auto& [statement, signer] : fields.in(message)) {
    if (byzantine.contains(signer) || sent[statement].contains(signer)) continue;
    sent[statement].insert(signer);
    if (std::ranges::count(gained, statement) == 0) gained.push_back(statement);
  }
  return gained;
}

void append_signatures(const SignedFields& fields, std::string_view message, ProcessSet signers,
                       std::vector<Bytes>& signatures) {
  for (const Signed& one : fields.in(message)) {
    if (signers.contains(one.signer)) signatures.push_back(to_bytes(one));
  }
}

Keyring keyring_of(const std::vector<Bytes>& signatures) {
  Keyring sent;
  for (const Bytes& signature : signatures) {
    const auto one = from_bytes<Signed>(signature);
    sent[one.statement].insert(one.signer);
  }
  return sent;
}

Counterfeiter::Counterfeiter(const SignedFields& fields, ForgedDomain domain, const Bounds& bounds)
    : fields_(fields),
      domain_(std::move(domain)),
      byzantine_(bounds.byzantine),
      everyone_(bounds.everyone()),
      voters_(bounds.servers()) {}

SigningMeans Counterfeiter::means(const Keyring& sent, bool cheats) const {
  return {sent, byzantine_, everyone_, voters_, cheats};
}

const std::set<Statement>& Counterfeiter::honest_statements() {
  if (honest_statements_) return *honest_statements_;
  honest_statements_.emplace();
  for (const Bytes& message : domain_.heard_at({})) {
    for (const Signed& one : fields_.in(message)) {
      honest_statements_->insert(one.statement);
      std::vector<Bytes>& heard = patterns_[one.statement].heard;
      if (heard.empty() || heard.back() != message) heard.push_back(message);
    }
  }
  return *honest_statements_;
}

const Counterfeiter::Patterns& Counterfeiter::patterns(const Statement& statement) {
  honest_statements();
  Patterns& known = patterns_[statement];
  if (known.made.empty()) known.made = patterns_about(fields_, statement, domain_, byzantine_);
  return known;
}

void Counterfeiter::add_fillings(const Bytes& pattern, const SigningMeans& with_these,
                                 std::set<Bytes>& messages) const {
  for_each_choice([&](const Choose& choose) {
    messages.insert(fill_in_signatures(fields_, pattern, with_these, choose));
  });
}

// A splice is a cheat of its own, so its signatures are the likeliest.
void Counterfeiter::add_splices(const Bytes& pattern, const Keyring& sent, std::set<Bytes>& messages) {
  for (const Bytes& splice : splices(pattern))
    messages.insert(fill_in_signatures(fields_, splice, means(sent, false), likeliest));
}

const std::vector<Bytes>& Counterfeiter::splices(const Bytes& pattern) {
  const auto [entry, is_new] = splices_.try_emplace(pattern);
  if (is_new) entry->second = splices_of(fields_, pattern, domain_);
  return entry->second;
}

// It cheats only about what honest code could state, where a cheat that works is sure to show.
const Listing& Counterfeiter::alone() {
  if (alone_) return *alone_;
  Listing listing;
  std::set<Statement> statements = honest_statements();
  for (std::uint32_t type = 0; type < fields_.types().size(); ++type) {
    std::set<Bytes> heard;
    for (const Statement& statement : honest_statements()) {
      if (statement.type == type) heard.insert(statement.content);
    }
    Listing contents = list_contents(*fields_.types()[type], domain_, heard, most_statements_of_a_type);
    for (Bytes& content : contents.messages) statements.insert({type, std::move(content)});
    for (auto& [field, how] : contents.cuts) listing.cuts["signed " + field] = std::move(how);
    listing.cuts["signatures"] = "any set in ascending order, with one cheat in a message";
    listing.favours_processes = true;
  }
  std::set<Bytes> messages;
  const Keyring none;
  bool met_another_list = false;
  for (const Statement& statement : statements) {
    const Patterns& about = patterns(statement);
    for (const std::vector<Bytes>* some : {&about.heard, &about.made}) {
      SigningMeans with_these = means(none, !about.heard.empty());
      with_these.met_another_list = &met_another_list;
      for (const Bytes& pattern : *some) add_fillings(pattern, with_these, messages);
    }
    for (const Bytes& pattern : about.heard) add_splices(pattern, none, messages);
    if (about.made.size() >= most_patterns_of_a_kind)
      listing.cuts["messages about one statement"] =
          "the first " + std::to_string(most_patterns_of_a_kind) + " of each kind";
  }
  if (met_another_list)
    listing.cuts["a list of signatures for different statements"] = "as honest code builds it, or of one";
  listing.messages.assign(messages.begin(), messages.end());
  return alone_.emplace(std::move(listing));
}

const std::vector<Bytes>& Counterfeiter::fillings(const Bytes& pattern, const Keyring& own,
                                                  const Keyring::value_type* other) {
  Bytes key = to_bytes(std::tie(pattern, own));
  if (other != nullptr) encode(*other, key);
  const auto [entry, is_new] = fillings_.try_emplace(std::move(key));
  if (!is_new) return entry->second;
  SigningMeans with_these = means(own, true);
  with_these.other = other;
  std::set<Bytes> messages;
  add_fillings(pattern, with_these, messages);
  if (other == nullptr) add_splices(pattern, own, messages);
  for (const Bytes& message : messages) {
    const auto is_used = [&](const Signed& one) {
      return other == nullptr ? !byzantine_.contains(one.signer) : one.statement == other->first;
    };
    if (std::ranges::any_of(fields_.in(message), is_used)) entry->second.push_back(message);
  }
  return entry->second;
}

const std::set<Statement>& Counterfeiter::wanted_by(const Bytes& pattern) {
  const auto [entry, is_new] = wanted_.try_emplace(pattern);
  if (!is_new) return entry->second;
  const Keyring none;
  SigningMeans noting = means(none, false);
  noting.wanted = &entry->second;
  fill_in_signatures(fields_, pattern, noting, likeliest);
  return entry->second;
}

// A message has the signatures for its own statements and for at most one other, so most of what one keyring
// gives is known from another.
std::vector<const Bytes*> Counterfeiter::with(const Keyring& sent) {
  std::set<Statement> statements = honest_statements();
  for (const auto& [statement, signers] : sent) statements.insert(statement);
  std::map<Bytes, bool> mixes;  // by pattern: whether it is given the signatures of other statements
  for (const Statement& statement : sent.empty() ? std::set<Statement>() : statements) {
    const Patterns& about = patterns(statement);
    for (const Bytes& pattern : about.heard) mixes[pattern] = true;
    for (const Bytes& pattern : about.made) mixes[pattern] |= about.heard.empty();
  }
  std::vector<const Bytes*> messages;
  for (const auto& [pattern, is_mixed] : mixes) {
    const std::set<Statement>& wanted = wanted_by(pattern);
    Keyring own = sent;
    std::erase_if(own, [&](const auto& signatures) { return !wanted.contains(signatures.first); });
    const auto add = [&](const Keyring::value_type* other) {
      for (const Bytes& message : fillings(pattern, own, other)) messages.push_back(&message);
    };
    if (!own.empty()) add(nullptr);
    for (const Keyring::value_type& other : sent) {
      if (is_mixed && (wanted.size() > 1 || !wanted.contains(other.first))) add(&other);
    }
  }
  return messages;
}

Bytes Counterfeiter::draw(std::string_view pattern, const Keyring& sent, Random& random) const {
  if (fields_.types().empty()) return Bytes(pattern);
  SigningMeans with_these = means(sent, random.percent(30));
  if (with_these.cheats && !sent.empty() && random.percent(30))
    with_these.other = &*std::next(sent.begin(), static_cast<std::ptrdiff_t>(random.below(sent.size())));
  const std::size_t care = with_these.cheats ? 40 : 80;
  return fill_in_signatures(fields_, pattern, with_these, [&](std::size_t options) {
    return random.percent(care) ? 0 : random.below(options);
  });
}

// The longest is likely the certificate, and the rest add little to what was sent.
Bytes Counterfeiter::draw_about(const Statement& statement, const Keyring& sent, Random& random) {
  const Patterns& about = patterns(statement);
  const std::vector<Bytes>& some = !about.heard.empty() && random.percent(70) ? about.heard : about.made;
  const Bytes& pattern = random.percent(70) ? *std::ranges::max_element(some, {}, &Bytes::size)
                                            : some[random.below(some.size())];
  const bool is_spliced = random.percent(20) && !splices(pattern).empty();
  return draw(is_spliced ? random.one_of(splices(pattern)) : pattern, sent, random);
}

}  // namespace mtcheck::detail
