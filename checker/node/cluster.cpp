#include <mtcheck/checker/node/cluster.hpp>

#include <mtcheck/checker/node/message.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

namespace mtcheck::detail {

Cluster::Cluster(const Bounds& bounds, std::filesystem::path folder, Handlers handlers)
    : bounds_(bounds), folder_(std::move(folder)), handlers_(std::move(handlers)), members_(bounds.n()) {}

void Cluster::fail(ProcessId p, const std::string& what) {
  throw InputError(complaint(*members_[p.index].child, p, bounds_.node, what));
}

void Cluster::start(ProcessId p) {
  const std::filesystem::path own = folder_ / to_string(p);
  std::error_code error;
  std::filesystem::create_directory(own, error);
  if (error)
    throw InputError(fmt::format("{}: {}; set TMPDIR to a folder with room", own.string(), error.message()));
  EnvironmentVariables environment = node_environment(bounds_.setup(p));
  environment["MTCHECK_FOLDER"] = own.string();
  Member& member = members_[p.index];
  member.child = std::make_unique<Child>(bounds_.node, environment);
  member.started = std::chrono::steady_clock::now();
  boost::json::object init = init_body(bounds_.setup(p));
  init["msg_id"] = first_control_id;
  member.child->write_line(envelope(client_name(p), to_string(p), boost::json::serialize(init)));
  running_.insert(p);
}

void Cluster::kill(ProcessId p) {
  members_[p.index].child->kill();
  running_.erase(p);
  up_.erase(p);
  accept_lines(p);
  members_[p.index].child.reset();
}

void Cluster::deliver(ProcessId p, std::string line) {
  Member& member = members_[p.index];
  up_.contains(p) ? member.child->write_line(line) : member.mail.push_back(std::move(line));
}

void Cluster::pump(std::chrono::microseconds patience) {
  std::vector<Child*> children;
  for (const ProcessId p : running_) children.push_back(members_[p.index].child.get());
  Child::pump_all(children, patience);
  for (const ProcessId p : running_) {
    accept_lines(p);
    check_alive(p);
  }
}

void Cluster::check_alive(ProcessId p) {
  Child& child = *members_[p.index].child;
  if (child.end() || child.closed_output()) fail(p, how_it_ended(child));
  if (child.untaken().size() > most_bytes_at_once)
    fail(p, fmt::format("floods: it wrote more than {} MiB in one line", most_bytes_at_once >> 20U));
  if (!up_.contains(p) && std::chrono::steady_clock::now() > members_[p.index].started + patience_) {
    fail(p,
         fmt::format(
             "hangs: it did not answer init within {} s; end each message with a newline, and flush stdout",
             patience_.count()));
  }
}

void Cluster::accept_lines(ProcessId p) {
  while (std::optional<std::string> line = members_[p.index].child->take_line()) {
    if (line->find_first_not_of(" \t\r") != std::string::npos) accept(p, std::move(*line));
  }
}

std::optional<ProcessId> Cluster::named(const std::string& name, char letter) const {
  const std::optional<ProcessId> p =
      name.starts_with(letter) ? parse_process("p" + name.substr(1)) : std::nullopt;
  return p && bounds_.init.has(*p) ? p : std::nullopt;
}

// As in Maelstrom, a node may pass a client's request on as it is, and another node may answer it.
void Cluster::accept(ProcessId p, std::string line) {
  Json message;
  try {
    message = parse_node_line(line);
  } catch (const InputError& error) {
    fail(p, fmt::format("printed {}\n  it wrote: {}", error.what(), start_of_line(line)));
  }
  std::optional<ProcessId> receiver;
  try {
    const std::string source = json_string(json_field(message, "src"));
    const std::string destination = json_string(json_field(message, "dest"));
    const Json& body = json_field(message, "body");
    if (source != to_string(p) && !named(source, 'c'))
      unexpected_json(json_field(message, "src"), "its own name as src");
    if (const std::optional<ProcessId> client = named(destination, 'c')) {
      const std::int64_t id = integer_field(body, "in_reply_to");
      return id == first_control_id ? accept_init_reply(p, body) : handlers_.on_reply(*client, id, body);
    }
    if (destination == "mtcheck")
      throw InputError(
          "on the wall clock it must keep its own timers and disk; hand them over only if MTCHECK_STEPS is "
          "set");
    receiver = named(destination, 'p');
    if (!receiver) throw unknown_addressee(destination, p);
  } catch (const InputError& error) {
    fail(p, fmt::format("broke the protocol: {}\n  it wrote: {}", error.what(), start_of_line(line)));
  }
  handlers_.on_message(p, *receiver, std::move(line));
}

void Cluster::accept_init_reply(ProcessId p, const Json& body) {
  if (!has_type(body, "init_ok")) unexpected_json(json_field(body, "type"), "init_ok");
  if (!running_.contains(p)) return;
  up_.insert(p);
  for (std::string& line : std::exchange(members_[p.index].mail, {})) deliver(p, std::move(line));
}

}  // namespace mtcheck::detail
