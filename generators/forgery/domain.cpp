#include <mtcheck/generators/forgery/domain.hpp>

namespace mtcheck::detail {
namespace {

using Kind = Schema::Kind;

// Small numbers are noise in a field that holds hashes, and each one multiplies the states of whoever stores
// it.
bool holds_hashes(const std::set<Bytes>& heard) {
  constexpr std::size_t bytes_of_a_hash = 3;
  return !heard.empty() &&
         std::ranges::all_of(heard, [](const Bytes& number) { return number.size() >= bytes_of_a_hash; });
}

constexpr std::size_t most_digests = 32;

std::set<Bytes> heard_contents(const std::set<Bytes>& digests) {
  std::set<Bytes> contents;
  for (const Bytes& digest : digests) contents.insert(from_bytes<Bytes>(digest));
  contents.erase(Bytes());
  return contents;
}

class Drawing {
 public:
  Drawing(const ForgedDomain& domain, const Choose& choose) : domain_(domain), choose_(choose) {}

  void draw(const Schema& schema, const Site& site, Bytes& out) {
    const std::set<Bytes>& heard = domain_.heard_at(site);
    // Parts that belong together, such as a value and its hash, rarely meet by chance.
    if (!heard.empty() && schema.kind != Kind::value && choose_(site.empty() ? 2 : 3) == 0) {
      out += *std::next(heard.begin(), static_cast<std::ptrdiff_t>(choose_(heard.size())));
      return;
    }
    const auto descend = [&](std::size_t part) { draw(schema.parts[part].schema(), below(site, part), out); };
    const auto number = [&](std::size_t options) {
      const std::size_t chosen = choose_(options);
      put_unsigned(chosen, out);
      return chosen;
    };
    switch (schema.kind) {
      case Kind::process:
        return void(number(domain_.processes + 1));
      case Kind::seq_no:
        return void(number(std::size_t{domain_.highest_sn} + 1));
      case Kind::process_set:
        return encode(any_set(), out);
      case Kind::record:
        for (std::size_t part = 0; part < schema.parts.size(); ++part) descend(part);
        return;
      case Kind::variant:
        return descend(number(schema.parts.size()));
      case Kind::optional:
        return number(2) != 0 ? descend(0) : void();
      case Kind::per_process:
        put_unsigned(domain_.processes, out);
        for (std::size_t i = 0; i < domain_.processes; ++i) descend(0);
        return;
      case Kind::sequence:
      case Kind::set:
        return draw_elements(schema, site, out);
      default:
        const std::vector<Bytes> options = domain_.options(schema, site);
        out += options.at(choose_(options.size()));
    }
  }

 private:
  ProcessSet any_set() {
    ProcessSet set;
    for (const ProcessId p : ProcessSet::first(domain_.processes)) {
      if (choose_(2) != 0) set.insert(p);
    }
    return set;
  }

  void draw_elements(const Schema& schema, const Site& site, Bytes& out) {
    // Short ones are as likely as long ones, since one bad element often spoils the whole.
    const std::size_t longest = site.size() > deepest_forgery ? 0 : choose_(2) == 0 ? 1 : domain_.processes;
    const std::size_t size = choose_(longest + 1);
    const bool repeats = size > 1 && choose_(3) == 0;
    put_unsigned(size, out);
    Bytes element;
    for (std::size_t i = 0; i < size; ++i) {
      if (i == 0 || !repeats) draw(schema.parts[0].schema(), below(site, 0), element = {});
      out += element;
    }
  }

  const ForgedDomain& domain_;
  const Choose& choose_;
};

}  // namespace

const std::set<Bytes>& ForgedDomain::heard_at(const Site& site) const {
  static const std::set<Bytes> nothing;
  const auto found = heard.find(site);
  return found == heard.end() ? nothing : found->second;
}

bool ForgedDomain::is_opaque(const Schema& container, const Site& site) const {
  return container.kind == Kind::sequence && container.parts[0].schema().kind == Kind::integer &&
         !heard_at(site).empty() && heard_at(below(site, 0)).empty() &&
         ByteReader(*heard_at(site).rbegin()).take_unsigned() > longest_list_of_integers;
}

std::vector<Bytes> ForgedDomain::options(const Schema& leaf, const Site& site) const {
  std::vector<Bytes> all;
  const auto add = [&](Bytes option) {
    if (std::ranges::find(all, option) == all.end()) all.push_back(std::move(option));
  };
  if (leaf.kind == Kind::value) {
    for (const Value& value : values) all.push_back(to_bytes(value));
    return all;
  }
  if (leaf.kind == Kind::signature) return {to_bytes(std::pair(no_signer, Bytes()))};
  if (leaf.kind == Kind::symbolic_digest) {
    for (const Bytes& content :
         list_contents(leaf, *this, heard_contents(heard_at(site)), most_digests).messages)
      add(to_bytes(content));
  } else if (leaf.kind == Kind::process) {
    for (std::uint32_t index = 0; index <= processes; ++index) all.push_back(to_bytes(index));
  } else if (leaf.kind == Kind::seq_no) {
    for (std::uint32_t sn = 0; sn <= highest_sn; ++sn) all.push_back(to_bytes(sn));
  } else if (leaf.kind == Kind::amount) {
    for (const Amount amount : amounts) add(to_bytes(amount));
  } else if (leaf.kind == Kind::boolean) {
    all = {to_bytes(false), to_bytes(true)};
  } else if (leaf.kind == Kind::enumeration) {
    for (const auto& [name, encoding] : leaf.enumerators) add(encoding);
  } else if (leaf.nearest_to != nullptr) {
    if (leaf.kind == Kind::integer ? !holds_hashes(heard_at(site)) : heard_at(site).empty()) {
      for (const Number small : {0, 1, 2}) add(leaf.nearest_to(small));
    }
    for (const Number number : numbers) add(leaf.nearest_to(number));
  }
  for (const Bytes& option : heard_at(site)) add(option);
  return all;
}

Bytes draw_message(const Schema& schema, const ForgedDomain& domain, const Choose& choose) {
  Bytes message;
  Drawing(domain, choose).draw(schema, {}, message);
  return message;
}

}  // namespace mtcheck::detail
