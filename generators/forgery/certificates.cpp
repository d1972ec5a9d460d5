// Fills a pattern in with the signatures that the adversary has. A list of signatures for one statement is a
// certificate: it gets any set of them, or is padded to any length by one kind of cheat.
#include <mtcheck/generators/forgery/signatures.hpp>

#include <mtcheck/generators/forgery/signer_names.hpp>

#include <span>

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
      fill_record(schema, bytes, out);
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
  // What each process would sign for one certificate.
  using StatementOf = std::function<Statement(ProcessId)>;
  struct Signers {
    std::vector<ProcessId> of_pattern;
    std::vector<ProcessId> chosen;
  };

  std::size_t choose(std::size_t options) { return is_varied_ ? choose_(options) : 0; }
  static Bytes signature(ProcessId signer, const Bytes& content) {
    return to_bytes(std::tie(signer, content));
  }
  static Bytes blank() { return signature(no_signer, {}); }

  [[nodiscard]] ProcessSet signers_of(const Statement& statement) const {
    if (means_.wanted != nullptr) means_.wanted->insert(statement);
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

  // A field beside a certificate may list its signers.
  void fill_record(const Schema& schema, std::string_view bytes, Bytes& out) {
    const std::vector<std::string_view> given = parts_of_record(schema, bytes);
    std::vector<Bytes> parts(given.size());
    std::vector<Signers> certificates;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      fill(schema.parts[i].schema(), given[i], parts[i]);
      if (!last_signers_.of_pattern.empty()) certificates.push_back(std::exchange(last_signers_, {}));
    }
    for (std::size_t i = 0; i < parts.size(); ++i) {
      for (const Signers& signers : certificates) {
        const Schema& field = schema.parts[i].schema();
        // Honest code may count in a bitmap, but an amount may look like one too: so both are tried.
        const auto roster = relisted(field, given[i], signers.of_pattern, signers.chosen);
        if (roster && *roster != given[i] && (field.kind != Kind::integer || choose(2) == 0))
          parts[i] = *roster;
      }
      out += parts[i];
    }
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
    if (means_.met_another_list != nullptr && schema.kind != Kind::optional && !elements.empty())
      *means_.met_another_list = true;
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
  void pad(const StatementOf& statement_of, ProcessSet signers, std::vector<Entry>& entries) {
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
      entries.push_back(
          cheat < false_names
              ? repeated
              : Entry{p, cheat == blanks ? blank() : signature(forger, statement_of(p).content)});
    }
  }

  std::vector<Entry> choose_entries(const StatementOf& statement_of, const Statement& example,
                                    bool is_common) {
    ProcessSet available = is_common ? signers_of(example) : ProcessSet();
    for (const ProcessId p : is_common ? ProcessSet() : means_.everyone)
      available = available | (signers_of(statement_of(p)) & ProcessSet::of(p));
    const bool cheats = cheats_at(example);
    ProcessSet signers = available & means_.voters;
    if (choose(2) != 0) {
      signers = {};
      for (const ProcessId p : cheats || means_.other != nullptr ? ProcessSet() : available) {
        if (choose(2) == 0) signers.insert(p);
      }
    }
    std::vector<Entry> entries;
    for (const ProcessId p : signers) entries.push_back({p, signature(p, statement_of(p).content)});
    if (!cheats) return entries;
    pad(statement_of, signers, entries);
    if (entries.size() > signers.size())
      entries.resize(entries.size() - choose(entries.size() - signers.size()));
    return entries;
  }

  // Returns whether the elements are a certificate: their statements differ at most in naming their signers.
  bool fill_certificate(const Schema& schema, const std::vector<std::string_view>& elements, Bytes& out) {
    const Schema& element = schema.parts[0].schema();
    std::vector<Signed> held;
    std::optional<Bytes> vacant;
    NamingExamples examples(element);
    std::int64_t first_name = 0;  // of a list that has a place for each signer
    for (const std::string_view& given : elements) {
      std::vector<Signed> inside = fields_.in(element, given);
      if (inside.size() > 1) return false;
      if (inside.empty()) {
        vacant = given;
        continue;
      }
      if (held.empty()) first_name = inside[0].signer.index - (&given - elements.data());
      examples.add(inside[0].signer, given);
      held.push_back(std::move(inside[0]));
    }
    if (held.empty()) return false;

    const Statement& example = held[0].statement;
    const bool is_common = std::ranges::count(held, example, &Signed::statement) == std::ssize(held);
    NamingExamples statements(fields_.types()[example.type]->parts[0].schema());
    for (const Signed& one : is_common ? std::span<const Signed>() : held) {
      if (one.statement.type == example.type) statements.add(one.signer, one.statement.content);
    }
    const StatementOf statement_of = [&](ProcessId p) {
      return is_common ? example : Statement{example.type, statements.renamed(p)};
    };
    if (std::ranges::any_of(held,
                            [&](const Signed& one) { return one.statement != statement_of(one.signer); }))
      return false;

    const std::vector<Entry> entries = choose_entries(statement_of, example, is_common);
    last_signers_ = {};
    for (const Signed& one : held) last_signers_.of_pattern.push_back(one.signer);
    for (const Entry& entry : entries) last_signers_.chosen.push_back(entry.name);
    if (!vacant && schema.kind != Kind::per_process) {
      put_unsigned(entries.size(), out);
      for (const Entry& entry : entries) out += examples.renamed(entry.name, entry.signature);
      return true;
    }
    if (!vacant)
      vacant = element.kind == Kind::optional ? to_bytes(0U) : examples.renamed(no_signer, blank());
    put_unsigned(elements.size(), out);
    for (std::int64_t name = first_name; name < first_name + std::ssize(elements); ++name) {
      const auto entry =
          std::ranges::find_if(entries, [&](const Entry& one) { return one.name.index == name; });
      out += entry == entries.end() ? *vacant : examples.renamed(entry->name, entry->signature);
    }
    return true;
  }

  const SignedFields& fields_;
  const SigningMeans& means_;
  const Choose& choose_;
  bool may_cheat_;
  bool is_varied_ = true;
  Signers last_signers_;
};

}  // namespace

Bytes fill_in_signatures(const SignedFields& fields, std::string_view pattern, const SigningMeans& means,
                         const Choose& choose) {
  Bytes message;
  CertificateBuilder(fields, means, choose).fill(fields.type().schema(), pattern, message);
  return fields.type().canonical(message);
}

}  // namespace mtcheck::detail
