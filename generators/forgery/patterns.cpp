// Makes the messages that are about one statement. A field that the statement has too, by its type and if
// possible by its name, gets the statement's value. The others get any.
#include <mtcheck/generators/forgery/signatures.hpp>

#include <mtcheck/generators/palettes.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_processes_in_any_set = 7;

class PatternMaker {
 public:
  using Kind = Schema::Kind;

  PatternMaker(const Schema& signature, const Bytes& statement, const ForgedDomain& domain,
               ProcessSet byzantine)
      : signature_(signature), domain_(domain), byzantine_(byzantine) {
    take_apart(signature.parts[0].schema(), {}, statement);
  }

  void add_patterns(const Schema& kind, const Site& site, const Bytes& tag, std::vector<Bytes>& patterns) {
    if (std::set<const Schema*> seen; !has_part(kind, seen)) return;
    for_each_choice(
        [&](const Choose& choose) {
          choose_ = &choose;
          patterns.push_back(tag + make(kind, {}, site));
        },
        most_patterns_of_a_kind);
  }

 private:
  struct Piece {
    const Schema* schema;
    std::string_view name;
    std::string_view bytes;
  };

  bool has_part(const Schema& schema, std::set<const Schema*>& seen) const {
    return &schema == &signature_ || (schema.canonical_content == nullptr && seen.insert(&schema).second &&
                                      std::ranges::any_of(schema.parts, [&](const Schema::Part& part) {
                                        return has_part(part.schema(), seen);
                                      }));
  }

  void take_apart(const Schema& schema, std::string_view name, std::string_view bytes) {
    pieces_.push_back({&schema, name, bytes});
    ByteReader in(bytes);
    if (schema.kind == Kind::record) {
      for (const Schema::Part& part : schema.parts)
        take_apart(part.schema(), part.name, take_part(part.schema(), in));
    } else if (schema.kind == Kind::variant) {
      const Schema& held = schema.parts.at(in.take_unsigned()).schema();
      take_apart(held, name, in.rest());
    } else if (schema.canonical_content != nullptr || schema.kind == Kind::optional) {
      if (schema.kind == Kind::signature) in.take_unsigned();
      if (in.take_unsigned() != 0) take_apart(schema.parts[0].schema(), name, in.rest());
    }
  }

  [[nodiscard]] std::vector<Bytes> values_in_statement(const Schema& schema, std::string_view name) const {
    std::set<Bytes> named;
    std::set<Bytes> typed;
    for (const Piece& piece : pieces_) {
      if (piece.schema == &schema) (piece.name == name && !name.empty() ? named : typed).emplace(piece.bytes);
    }
    // It may as well say who sends the message.
    for (const ProcessId b : schema.kind == Kind::process && !typed.empty() ? byzantine_ : ProcessSet())
      typed.insert(to_bytes(b));
    const std::set<Bytes>& best = named.empty() ? typed : named;
    return {best.begin(), best.end()};
  }

  Bytes one_of(const std::vector<Bytes>& options) { return options.at((*choose_)(options.size())); }

  Bytes heard_or(const Site& site, const Bytes& fallback) {
    std::vector<Bytes> options(domain_.heard_at(site).begin(), domain_.heard_at(site).end());
    options.push_back(fallback);
    return one_of(options);
  }

  // `names_signer` is true in the elements of a certificate, where a name is filled in with its signature.
  Bytes make(const Schema& schema, std::string_view name, const Site& site, bool names_signer = false) {
    if (names_signer && (schema.kind == Kind::process || schema.kind == Kind::integer) &&
        std::ranges::none_of(pieces_,
                             [&](const Piece& piece) { return !name.empty() && piece.name == name; }))
      return schema.kind == Kind::integer ? schema.nearest_to((*choose_)(2)) : to_bytes(0U);  // p1 is 0 or 1
    // A statement's tag tells what is signed, and a message's what is sent.
    const bool is_tag = schema.kind == Kind::enumeration || schema.kind == Kind::boolean;
    if (const std::vector<Bytes> values = values_in_statement(schema, name); !values.empty() && !is_tag)
      return one_of(values);
    const auto inner = [&](std::size_t part, bool in_list = false) {
      const Schema::Part& field = schema.parts[part];
      return make(field.schema(), schema.kind == Kind::record ? field.name : name, below(site, part),
                  in_list);
    };
    switch (schema.kind) {
      case Kind::signature:
        return to_bytes(std::pair(ProcessId{}, schema.canonical_content(inner(0))));
      case Kind::symbolic_digest:
        return to_bytes(schema.canonical_content(inner(0)));
      case Kind::record: {
        Bytes record;
        for (std::size_t part = 0; part < schema.parts.size(); ++part) record += inner(part, names_signer);
        return record;
      }
      case Kind::variant: {
        const std::size_t part = site.size() > deepest_forgery ? 0 : (*choose_)(schema.parts.size());
        return to_bytes(part) + inner(part);
      }
      case Kind::optional:
        return site.size() <= deepest_forgery && (*choose_)(2) == 0 ? to_bytes(1U) + inner(0) : to_bytes(0U);
      case Kind::per_process: {
        const Bytes entry = inner(0);
        Bytes entries = to_bytes(domain_.processes);
        for (std::size_t i = 0; i < domain_.processes; ++i) entries += entry;
        return has_signature(schema) ? entries : heard_or(site, entries);
      }
      case Kind::sequence:
      case Kind::set:
        if (!has_signature(schema) || site.size() > deepest_forgery) return heard_or(site, to_bytes(0U));
        return to_bytes(1U) + inner(0, true);
      case Kind::process_set:
        if (domain_.processes > most_processes_in_any_set) return heard_or(site, to_bytes(byzantine_));
        return to_bytes((*choose_)(std::size_t{1} << domain_.processes));
      default:
        const std::vector<Bytes> options = domain_.options(schema, site);
        return options.empty() ? to_bytes(0U) : one_of(options);
    }
  }

  const Schema& signature_;
  const ForgedDomain& domain_;
  ProcessSet byzantine_;
  std::vector<Piece> pieces_;
  const Choose* choose_ = nullptr;
};

}  // namespace

std::vector<Bytes> patterns_about(const SignedFields& fields, const Statement& statement,
                                  const ForgedDomain& domain, ProcessSet byzantine) {
  const Schema& message = fields.type().schema();
  PatternMaker maker(*fields.types().at(statement.type), statement.content, domain, byzantine);
  std::vector<Bytes> patterns;
  if (message.kind != Schema::Kind::variant) maker.add_patterns(message, {}, {}, patterns);
  for (std::size_t kind = 0; message.kind == Schema::Kind::variant && kind < message.parts.size(); ++kind)
    maker.add_patterns(message.parts[kind].schema(), below({}, kind), to_bytes(kind), patterns);
  return patterns;
}

std::vector<Bytes> splices_of(const SignedFields& fields, std::string_view pattern,
                              const ForgedDomain& domain) {
  std::vector<Bytes> splices;
  std::set<Site> changed;  // of the elements of a list, only the first is
  for_each_part(fields.type().schema(), pattern, [&](const MessagePart& part) {
    if (part.site.empty() || part.schema.kind == Schema::Kind::signature || !changed.insert(part.site).second)
      return;
    std::vector<Bytes> others(domain.heard_at(part.site).begin(), domain.heard_at(part.site).end());
    if (part.schema.kind < Schema::Kind::record && part.schema.kind != Schema::Kind::process_set)
      others = domain.options(part.schema, part.site);
    for (const Bytes& other : others) {
      if (other == part.bytes) continue;
      splices.emplace_back(pattern).replace(static_cast<std::size_t>(part.bytes.data() - pattern.data()),
                                            part.bytes.size(), other);
    }
  });
  return splices;
}

}  // namespace mtcheck::detail
