// Every message of a domain or, where those are too many, the ones nearest to what honest processes send.
#include <mtcheck/generators/forgery/domain.hpp>

#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <span>

namespace mtcheck::detail {
namespace {

using Kind = Schema::Kind;
using Options = std::vector<Bytes>;

constexpr std::size_t least_room_for_a_container = 24;

// Evenly spaced ones, if there are more than `most`.
template <class T>
std::vector<T> thinned(std::vector<T> items, std::size_t most) {
  if (items.size() <= most) return items;
  std::vector<T> kept;
  kept.reserve(most);
  for (std::size_t i = 0; i < most; ++i) kept.push_back(std::move(items[i * items.size() / most]));
  return kept;
}

double combinations(const std::vector<Options>& parts) {
  double count = 1;
  for (const Options& options : parts) count *= static_cast<double>(options.size());
  return count;
}

// The ways to change at most `changes` of the parts.
double variations(std::span<const Options> parts, std::size_t changes) {
  std::vector<double> ways(changes + 1);
  ways[0] = 1;
  for (const Options& options : parts) {
    for (std::size_t k = changes; k > 0; --k)
      ways[k] += ways[k - 1] * static_cast<double>(options.size() - 1);
  }
  return std::accumulate(ways.begin(), ways.end(), 0.0);
}

void add_variations(std::span<const Options> parts, std::span<const std::string_view> seed,
                    std::size_t changes, const Bytes& prefix, Options& out) {
  if (parts.empty()) return out.push_back(prefix);
  add_variations(parts.subspan(1), seed.subspan(1), changes, prefix + Bytes(seed[0]), out);
  for (const Bytes& option : changes > 0 ? std::span(parts[0]) : std::span<const Bytes>()) {
    if (option != seed[0])
      add_variations(parts.subspan(1), seed.subspan(1), changes - 1, prefix + option, out);
  }
}

enum class Arrangement : std::uint8_t { any_order, sorted, sorted_and_distinct };

// Adds the lists of exactly `size` elements. Gives up, and says so, once `out` has more than `limit`.
bool add_lists(std::span<const Bytes> elements, std::size_t size, Arrangement arrangement,
               const Bytes& prefix, std::size_t limit, Options& out) {
  if (size == 0) {
    out.push_back(prefix);
    return out.size() <= limit;
  }
  if (arrangement == Arrangement::sorted_and_distinct && elements.size() < size) return true;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const std::size_t next = arrangement == Arrangement::any_order ? 0
                             : arrangement == Arrangement::sorted  ? i
                                                                   : i + 1;
    if (!add_lists(elements.subspan(next), size - 1, arrangement, prefix + elements[i], limit, out))
      return false;
  }
  return true;
}

// Adds lists from each element on, which go forward by `stride`. With 0 they repeat that element.
void add_runs(const Options& elements, std::size_t size, std::size_t stride, Options& out) {
  for (std::size_t first = 0; first < elements.size(); ++first) {
    Bytes list = to_bytes(size);
    for (std::size_t i = 0; i < size; ++i) list += elements[(first + i * stride) % elements.size()];
    out.push_back(std::move(list));
  }
}

class Lister {
 public:
  Lister(const ForgedDomain& domain, bool takes_signatures, Listing& listing)
      : domain_(domain), takes_signatures_(takes_signatures), listing_(listing) {}

  struct Place {
    const Schema& schema;
    Site site;
    std::string name;

    [[nodiscard]] Place part(std::size_t index) const {
      const Schema::Part& inner = schema.parts[index];
      const bool is_named = !inner.name.empty();
      return {inner.schema(), below(site, index),
              !is_named      ? name + (schema.kind == Kind::record ? fmt::format("[{}]", index) : "[]")
              : name.empty() ? inner.name
                             : name + "." + inner.name};
    }
  };

  Options list(const Place& place, std::size_t limit) {
    switch (place.schema.kind) {
      case Kind::record:
        return list_record(place, limit);
      case Kind::per_process:
        return prefixed(
            domain_.processes,
            combine(place, std::vector(domain_.processes, list(place.part(0), limit)), {}, limit));
      case Kind::optional:
      case Kind::variant:
        return list_alternatives(place, limit);
      case Kind::sequence:
      case Kind::set:
        return list_container(place, limit);
      case Kind::process_set:
        return list_process_sets(place, limit);
      default:
        return list_leaf(place, limit);
    }
  }

 private:
  void cut(const Place& place, std::string how, bool favours_processes = true) {
    listing_.cuts[place.name.empty() ? "the message" : place.name] = std::move(how);
    listing_.favours_processes |= favours_processes;
  }

  static Options prefixed(std::size_t number, Options options) {
    for (Bytes& option : options) option.insert(0, to_bytes(number));
    return options;
  }

  Options with_heard(const Place& place, Options options) const {
    const std::set<Bytes>& heard = domain_.heard_at(place.site);
    options.insert(options.end(), heard.begin(), heard.end());
    return options;
  }

  Options list_leaf(const Place& place, std::size_t limit) {
    Options options = domain_.options(place.schema, place.site);
    const bool too_many = options.size() > limit && place.schema.kind == Kind::seq_no;
    if (too_many) options = thinned(std::move(options), limit);
    if (too_many || (place.schema.kind >= Kind::integer && place.schema.kind <= Kind::digest))
      cut(place, "chosen values", place.schema.kind == Kind::text);
    if (place.schema.kind == Kind::symbolic_digest && place.schema.parts[0].schema().kind != Kind::value)
      cut(place, "digests of chosen values");
    if (place.schema.kind == Kind::enumeration) cut(place, "its enumerators", false);
    return options;
  }

  Options list_alternatives(const Place& place, std::size_t limit) {
    if (place.schema.kind == Kind::optional) {
      Options all = prefixed(1, list(place.part(0), limit));
      all.insert(all.begin(), to_bytes(false));
      return all;
    }
    Options all;
    for (std::size_t i = 0; i < place.schema.parts.size(); ++i) {
      if (place.site.empty() && !takes_signatures_ && has_signature(place.schema.parts[i].schema())) continue;
      for (Bytes& option : prefixed(i, list(place.part(i), limit))) all.push_back(std::move(option));
    }
    return all;
  }

  // The containers share the room that the other fields leave.
  Options list_record(const Place& place, std::size_t limit) {
    std::vector<Options> parts(place.schema.parts.size(), Options(1));
    std::vector<std::size_t> containers;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (has_container(place.schema.parts[i].schema())) {
        containers.push_back(i);
      } else {
        parts[i] = list(place.part(i), limit);
      }
    }
    const double room = static_cast<double>(limit) / combinations(parts);
    for (const std::size_t i : containers) {
      const auto share = static_cast<std::size_t>(std::pow(room, 1 / static_cast<double>(containers.size())));
      parts[i] = list(place.part(i), std::max(share, least_room_for_a_container));
    }
    std::vector<std::vector<std::string_view>> seeds;
    for (const Bytes& heard : domain_.heard_at(place.site))
      seeds.push_back(parts_of_record(place.schema, heard));
    return combine(place, parts, std::move(seeds), limit);
  }

  Options combine(const Place& place, const std::vector<Options>& parts,
                  std::vector<std::vector<std::string_view>> seeds, std::size_t limit) {
    if (combinations(parts) == 0) return {};
    const bool all_fit = combinations(parts) <= 2 * static_cast<double>(limit);
    const bool has_seeds = !all_fit && !seeds.empty();
    if (!has_seeds) {
      seeds.assign(1, {});
      for (const Options& options : parts) seeds[0].emplace_back(options.front());
    }
    std::size_t changes = parts.size();
    const auto each = [&] { return variations(parts, changes); };
    while (!all_fit && changes > 1 && each() * static_cast<double>(seeds.size()) > static_cast<double>(limit))
      --changes;
    const std::size_t heard = seeds.size();
    seeds = thinned(std::move(seeds),
                    std::max<std::size_t>(1, static_cast<std::size_t>(static_cast<double>(limit) / each())));
    Options all;
    for (const auto& seed : seeds) add_variations(parts, seed, changes, {}, all);
    if (all_fit) return all;
    cut(place, fmt::format("at most {} of {} changed, from {}", changes, counted(parts.size(), "field"),
                           !has_seeds             ? "the first value of each"
                           : seeds.size() < heard ? fmt::format("{} of {} honest ones", seeds.size(), heard)
                                                  : "an honest one"));
    return with_heard(place, std::move(all));
  }

  Options list_process_sets(const Place& place, std::size_t limit) {
    const std::size_t n = domain_.processes;
    const std::uint64_t everyone = ProcessSet::first(n).bits();
    Options all;
    if (everyone < std::max<std::size_t>(limit, 256)) {
      for (std::uint64_t bits = 0; bits <= everyone; ++bits) all.push_back(to_bytes(bits));
      return all;
    }
    for (std::size_t size = 0; size <= n; ++size) {
      all.push_back(to_bytes(ProcessSet::first(size)));
      all.push_back(to_bytes(ProcessSet::first(n) - ProcessSet::first(size)));
    }
    cut(place, "the first or the last processes");
    return with_heard(place, std::move(all));
  }

  // n elements are a quorum under any rule.
  Options list_container(const Place& place, std::size_t limit) {
    if (place.site.size() > deepest_forgery || domain_.is_opaque(place.schema, place.site)) {
      cut(place, "empty, or an honest one");
      return with_heard(place, {to_bytes(0U)});
    }
    const std::size_t n = domain_.processes;
    const bool is_set = place.schema.kind == Kind::set;
    const Options elements = list(place.part(0), std::max(limit / 4, least_room_for_a_container));
    Options all;
    const auto complete_up_to = [&](Arrangement arrangement) {
      all.clear();
      for (std::size_t size = 0; size <= n; ++size) {
        const std::size_t before = all.size();
        if (add_lists(elements, size, arrangement, to_bytes(size), size < 2 ? ~std::size_t{0} : limit, all))
          continue;
        all.resize(before);
        return size - 1;
      }
      return n;
    };
    const std::string length = "up to " + counted(n, "element");
    if (complete_up_to(is_set ? Arrangement::sorted_and_distinct : Arrangement::any_order) == n) {
      cut(place, length, false);
      return with_heard(place, std::move(all));
    }
    const std::size_t complete =
        complete_up_to(is_set ? Arrangement::sorted_and_distinct : Arrangement::sorted);
    const std::set<Bytes>& honest = domain_.heard_at(below(place.site, 0));
    for (std::size_t size = complete + 1; size <= n; ++size) {
      const std::size_t room = std::max(n + 1, limit / (4 * (n - complete)));
      for (const Options& pool : {elements, Options(honest.begin(), honest.end())}) {
        // Neighbours differ in their last field, and those far apart in their first.
        for (const std::size_t stride : std::set<std::size_t>{is_set ? 1U : 0U, 1, pool.size() / (n + 1)}) {
          Options runs;
          add_runs(pool, size, stride, runs);
          for (Bytes& run : thinned(std::move(runs), room)) all.push_back(std::move(run));
        }
      }
    }
    cut(place, length + (is_set ? "" : ", in one order") +
                   (complete < n ? fmt::format("; past {}, only runs and repeats", complete) : ""));
    return with_heard(place, std::move(all));
  }

  const ForgedDomain& domain_;
  bool takes_signatures_;
  Listing& listing_;
};

Listing list_distinct(const MessageType& type, const ForgedDomain& domain, bool takes_signatures,
                      std::size_t limit) {
  Listing listing;
  std::set<Bytes> seen;
  for (const Bytes& built :
       Lister(domain, takes_signatures, listing).list({type.schema(), {}, type.schema().name}, limit)) {
    Bytes message = type.canonical(built);
    if (seen.insert(message).second) listing.messages.push_back(std::move(message));
  }
  return listing;
}

}  // namespace

Listing list_messages(const MessageType& type, const ForgedDomain& domain, std::size_t limit) {
  if (type.schema().kind != Kind::variant && has_signature(type.schema())) return {};
  return list_distinct(type, domain, false, limit);
}

Listing list_contents(const Schema& sealed, const ForgedDomain& domain, const std::set<Bytes>& heard,
                      std::size_t limit) {
  ForgedDomain inner = domain;
  inner.heard.clear();
  for (const Bytes& content : heard) learn(sealed.parts[0].schema(), content, inner.heard);
  return list_distinct({sealed.parts[0].schema, sealed.canonical_content}, inner, true, limit);
}

}  // namespace mtcheck::detail
