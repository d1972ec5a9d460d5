// Fills a pattern in with the signatures that the adversary has. A list of signatures for one statement is a
// certificate: it gets any set of them, or is padded to any length by one kind of cheat.
#include <mtcheck/generators/forgery/signatures.hpp>

namespace mtcheck::detail {
namespace {

// In a list of anything else, the later elements only get their most likely signatures.
constexpr std::size_t varied_elements = 2;

class CertificateBuilder {
 public:
  using Kind = Schema::Kind;

  CertificateBuilder(const SignedFields& fields, const SigningMeans& means, const Choose& choose)
      : fields_(fields), means_(means), choose_(choose), may_cheat_(means.cheats) {}

  void fill(const Schema& schema, std::string_view bytes, Bytes& out) {
    ByteReader in(bytes);
    if (!has_signature(schema)) {
      out += bytes;
    } else if (schema.kind == Kind::signature) {
      fill_lone(schema, bytes, out);
    } else if (schema.kind == Kind::record) {
      for (const Schema::Part& part : schema.parts) fill(part.schema(), take_part(part.schema(), in), out);
    } else if (const std::uint64_t number = in.take_unsigned(); schema.kind == Kind::variant) {
      put_unsigned(number, out);
      fill(schema.parts.at(number).schema(), in.rest(), out);
    } else {
      std::vector<std::string_view> elements;
      while (elements.size() < number) elements.push_back(take_part(schema.parts[0].schema(), in));
      if (schema.kind == Kind::optional || !fill_certificate(schema, elements, out))
        fill_each(schema, elements, out);
    }
  }

 private:
  struct Entry {
    ProcessId name;  // under which it stands
    Bytes signature;
  };

  std::size_t choose(std::size_t options) { return is_varied_ ? choose_(options) : 0; }
  static Bytes signature(ProcessId signer, const Bytes& content) {
    return to_bytes(std::tie(signer, content));
  }
  static Bytes blank() { return signature(no_signer, {}); }

  [[nodiscard]] ProcessSet signers_of(const Statement& statement) const {
    const auto sent = means_.sent.find(statement);
    return means_.byzantine | (sent == means_.sent.end() ? ProcessSet() : sent->second);
  }

  bool cheats_at(const Statement& statement) {
    const auto* other = means_.other;
    const bool fits = other == nullptr || (other->first.type == statement.type && other->first != statement);
    if (!may_cheat_ || !fits || choose(2) == 0) return false;
    may_cheat_ = false;
    return true;
  }

  ProcessId one_of(ProcessSet signers, ProcessId likeliest) {
    std::vector<ProcessId> options;
    for (const ProcessId p : signers) options.insert(p == likeliest ? options.begin() : options.end(), p);
    return options.at(choose(options.size()));
  }

  void fill_lone(const Schema& schema, std::string_view bytes, Bytes& out) {
    const std::vector<Signed> given = fields_.in(schema, bytes);
    if (given.empty()) return void(out += bytes);
    const auto& [statement, signer] = given.front();
    if (!cheats_at(statement)) {
      out += signature(one_of(signers_of(statement), signer), statement.content);
    } else if (means_.other == nullptr) {
      out += blank();
    } else {
      out += signature(one_of(means_.other->second, signer), means_.other->first.content);
    }
  }

  void fill_each(const Schema& schema, const std::vector<std::string_view>& elements, Bytes& out) {
    put_unsigned(elements.size(), out);
    const bool was_varied = is_varied_;
    for (std::size_t i = 0; i < elements.size(); ++i) {
      is_varied_ = was_varied && i < varied_elements;
      fill(schema.parts[0].schema(), elements[i], out);
    }
    is_varied_ = was_varied;
  }

  // From the last down, since replicas come last.
  static std::vector<ProcessId> descending(ProcessSet processes) {
    std::vector<ProcessId> order;
    for (const ProcessId p : processes) order.insert(order.begin(), p);
    return order;
  }

  // Each adds as many entries as it can.
  void pad(const Statement& statement, ProcessSet signers, std::vector<Entry>& entries) {
    const std::vector<ProcessId> absent = descending(means_.everyone - signers);
    if (const auto* other = means_.other) {
      for (const ProcessId p : descending((other->second | means_.byzantine) - signers))
        entries.push_back({p, signature(p, other->first.content)});
      return;
    }
    enum Cheat : std::uint8_t { repeat_last, repeat_first, false_names, blanks, cheats };
    const std::size_t cheat = entries.empty() ? false_names + choose(2) : choose(cheats);
    const ProcessId forger = descending(means_.byzantine).front();
    const Entry repeated = cheat == repeat_last    ? entries.back()
                           : cheat == repeat_first ? entries.front()
                                                   : Entry();
    for (const ProcessId p : absent) {
      entries.push_back(cheat < false_names
                            ? repeated
                            : Entry{p, cheat == blanks ? blank() : signature(forger, statement.content)});
    }
  }

  std::vector<Entry> choose_entries(const Statement& statement) {
    const ProcessSet available = signers_of(statement);
    const bool cheats = cheats_at(statement);
    ProcessSet signers = available & means_.voters;
    if (choose(2) != 0) {
      signers = {};
      for (const ProcessId p : cheats || means_.other != nullptr ? ProcessSet() : available) {
        if (choose(2) == 0) signers.insert(p);
      }
    }
    std::vector<Entry> entries;
    for (const ProcessId p : signers) entries.push_back({p, signature(p, statement.content)});
    if (!cheats) return entries;
    pad(statement, signers, entries);
    if (entries.size() > signers.size())
      entries.resize(entries.size() - choose(entries.size() - signers.size()));
    return entries;
  }

  // The element with another signature in place of its own.
  static Bytes resigned(const Schema& schema, std::string_view bytes, const Bytes& signature) {
    Bytes element(bytes);
    for_each_part(schema, bytes, [&](const MessagePart& part) {
      if (part.schema.kind == Kind::signature && from_bytes<ProcessId>(part.bytes) != no_signer)
        element.replace(static_cast<std::size_t>(part.bytes.data() - bytes.data()), part.bytes.size(),
                        signature);
    });
    return element;
  }

  using Model =
      std::vector<std::pair<ProcessId, std::string_view>>;  // a pattern's elements, by their signers

  // A field names the signer if it does so in each element of the pattern, counting from 0 or from 1.
  static Bytes element_like(const Schema& schema, const Model& model, const Entry& entry) {
    if (schema.kind != Kind::record) return resigned(schema, model[0].second, entry.signature);
    Bytes element;
    const std::vector<std::string_view> parts = parts_of_record(schema, model[0].second);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const Schema& field = schema.parts[i].schema();
      const auto name = [&](ProcessId p, std::uint32_t base) {
        return field.kind == Kind::process ? to_bytes(p) : field.nearest_to(p.index + base);
      };
      Bytes part = resigned(field, parts[i], entry.signature);
      for (const std::uint32_t base : {0U, 1U}) {
        const auto names_signer = [&](const auto& one) {
          return parts_of_record(schema, one.second)[i] == name(one.first, base);
        };
        if ((field.kind == Kind::process || field.kind == Kind::integer) &&
            std::ranges::all_of(model, names_signer))
          part = name(entry.name, base);
      }
      element += part;
    }
    return element;
  }

  // Returns whether the elements are a certificate.
  bool fill_certificate(const Schema& schema, const std::vector<std::string_view>& elements, Bytes& out) {
    const Schema& element = schema.parts[0].schema();
    std::optional<Statement> statement;
    std::optional<Bytes> vacant;
    Model model;
    std::int64_t first_name = 0;  // of a list that has a place for each signer
    for (const std::string_view& given : elements) {
      const std::vector<Signed> held = fields_.in(element, given);
      if (held.size() > 1 || (statement && !held.empty() && held[0].statement != *statement)) return false;
      if (held.empty()) {
        vacant = given;
        continue;
      }
      if (!statement) first_name = held[0].signer.index - (&given - elements.data());
      statement = held[0].statement;
      model.emplace_back(held[0].signer, given);
    }
    if (!statement) return false;

    const std::vector<Entry> entries = choose_entries(*statement);
    if (!vacant && schema.kind != Kind::per_process) {
      put_unsigned(entries.size(), out);
      for (const Entry& entry : entries) out += element_like(element, model, entry);
      return true;
    }
    if (!vacant)
      vacant = element.kind == Kind::optional ? to_bytes(0U) : resigned(element, model[0].second, blank());
    put_unsigned(elements.size(), out);
    for (std::int64_t name = first_name; name < first_name + std::ssize(elements); ++name) {
      const auto entry =
          std::ranges::find_if(entries, [&](const Entry& one) { return one.name.index == name; });
      out += entry == entries.end() ? *vacant : element_like(element, model, *entry);
    }
    return true;
  }

  const SignedFields& fields_;
  const SigningMeans& means_;
  const Choose& choose_;
  bool may_cheat_;
  bool is_varied_ = true;
};

}  // namespace

Bytes fill_in_signatures(const SignedFields& fields, std::string_view pattern, const SigningMeans& means,
                         const Choose& choose) {
  Bytes message;
  CertificateBuilder(fields, means, choose).fill(fields.type().schema(), pattern, message);
  return fields.type().canonical(message);
}

}  // namespace mtcheck::detail
