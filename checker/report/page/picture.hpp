// What the page and the diagram show of a run or a history, before any layout.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace mtcheck::detail {

struct Lane {
  std::string name;
  std::string note;  // "Byzantine"
  bool byzantine = false;
  std::vector<Amount> view;  // before the first event; empty if not known
  int column = 0;            // from the left
};

// One row of the diagram.
struct Event {
  enum class Mark : std::uint8_t {
    step,
    transfer,
    read,
    aborted,
    forgery,
    crash,
    restart,
    timeout,
    loss,
    write,
    none
  };

  std::optional<ProcessId> process;
  Mark mark = Mark::step;
  std::string label;  // "step 3", "line 12"
  std::string action;
  std::vector<std::string> results;
  std::vector<std::string> changes;
  std::vector<std::pair<ProcessId, Amount>> view_changes;  // of its process, by account
  std::string waiting;                                     // at its process, afterwards
  std::string gist;    // in place of the action, when folded; empty if it is the same
  bool folds = false;  // it has no row then
  bool conflicts = false;
};

struct Arrow {
  enum class Kind : std::uint8_t {
    message,
    unreceived,
    lost,
    duplicate,
    overheard,
    forged,
    delivery,
    payment
  };
  enum class Shown : std::uint8_t { always, unfolded, folded };

  Kind kind = Kind::message;
  Shown shown = Shown::always;
  ProcessId from;
  ProcessId to;
  std::size_t first = 0;  // events; equal if only one end has one
  std::size_t last = 0;
};

// A stretch of one lane, between two events.
struct Stretch {
  enum class Kind : std::uint8_t { operation, waiting, crashed };

  Kind kind = Kind::operation;
  ProcessId process;
  std::size_t first = 0;
  std::size_t last = 0;
};

// The S_i. They share their entries, since each holds every transfer.
struct Serializations {
  struct Entry {
    std::string text;
    std::optional<std::size_t> event;
    ProcessId from;
    ProcessId to;
    Amount amount;  // 0 if it moves nothing
  };
  struct Order {
    std::optional<ProcessId> process;
    std::string name;
    std::vector<std::size_t> entries;
    std::size_t left_out = 0;  // at the end
  };

  std::string origin;  // where they come from, or why there are none
  std::vector<Amount> init;
  std::vector<Entry> entries;
  std::vector<Order> orders;
};

struct Failure {
  std::string property;
  std::string reason;
  std::optional<std::size_t> event;
};

struct Picture {
  // More would make a page that is slow to open.
  static constexpr std::size_t most_events = 25'000;

  std::string verdict = "error";
  std::string caption;  // the bounds of the run, or the size of the history
  std::optional<Failure> failure;
  std::vector<Lane> lanes;
  std::vector<ProcessId> accounts;  // those worth a column
  std::vector<Event> events;        // none if there is nothing to draw
  std::vector<Arrow> arrows;
  std::vector<Stretch> stretches;
  std::string views_title;
  bool starts_folded = false;
  Serializations serializations;
};

// Keeps `most_events` events: those around the failure, or else the first. The caption says so.
void crop(Picture& picture);

}  // namespace mtcheck::detail
