// A Byzantine process has the protocol's code. What that code sends in a run without faults shows it hashes,
// checksums and nonces that fit its own values, and that no honest process would ever send.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>
#include <mtcheck/generators/forgery/fields.hpp>

namespace mtcheck::detail {

// The ledger's messages for the transfers of these processes, were they rich.
Vocabulary rehearse_transfers(const Subject& subject, ProcessSet payers, const std::vector<Amount>& amounts);

// What one process sent, in a whole-process protocol.
struct RehearsedSend {
  ProcessId from;
  ProcessSet receivers;
  Bytes message;
};
// All that is sent when one client makes the same call again and again, were it rich.
struct Plot {
  ProcessId client;
  std::vector<RehearsedSend> sends;
};
std::vector<Plot> rehearse_protocol(const Subject& subject);

struct RehearsedInstance {
  Vocabulary vocabulary;
  std::map<std::string, ProcessSet> senders;    // by the kind of message
  std::map<std::string, ProcessSet> receivers;  // likewise
  Bytes course;                                 // who did what, with the values left out
  bool died = false;                            // a handler did, which is for the search to report
};
RehearsedInstance rehearse_instance(const Subject& subject, TransferId instance, const Value& value);

}  // namespace mtcheck::detail
