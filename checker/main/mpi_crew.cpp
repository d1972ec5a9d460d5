// MPI's default error handler ends the whole job when a rank is lost, before any verdict is printed.
#include <mtcheck/checker/main/mpi_crew.hpp>

#include <mtcheck/src/resources/budget.hpp>

#include <mpi.h>

#include <condition_variable>
#include <deque>
#include <list>
#include <map>
#include <mutex>
#include <thread>

namespace mtcheck::detail {
namespace {

enum Tag : int {
  task_tag,
  result_tag,
  bad_input_tag,
  failure_tag,
  cancel_tag,
  done_tag,
  agree_tag,
  dismiss_tag,
  farewell_tag
};

struct Letter {
  int rank;
  Tag tag;
  Bytes body;
};

// MPI's own waits spin, which would take a core from the workers.
constexpr std::chrono::microseconds nap{200};
// Even waking that often costs a busy worker a fifth of its time. Each of its results ends this nap early.
constexpr std::chrono::microseconds nap_while_working{3000};
// A worker has its next task at hand while its result travels.
constexpr std::size_t tasks_in_hand = 2;

// Runs one rank's tasks on a thread, so that the main thread stays free for MPI.
class Bench {
 public:
  explicit Bench(const Work& work) : thread_([this, &work] { serve(work); }) {}
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench() {
    cancelled_ = true;
    change([this] { closed_ = true; });
    thread_.join();
  }

  void add(Bytes task) {
    change([&] { tasks_.push_back(std::move(task)); });
    ++unanswered_;
  }
  void cancel() { cancelled_ = true; }

  std::optional<Letter> finished() {
    std::unique_lock lock(mutex_);
    const std::chrono::microseconds wait = unanswered_ > 0 ? nap_while_working : nap;
    if (!changed_.wait_for(lock, wait, [this] { return !results_.empty(); })) return {};
    Letter result = std::move(results_.front());
    results_.pop_front();
    --unanswered_;
    return result;
  }

 private:
  template <class Change>
  void change(Change apply) {
    const std::lock_guard lock(mutex_);
    apply();
    changed_.notify_all();
  }

  void serve(const Work& work) {
    Work::Worker worker;
    for (;;) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return closed_ || !tasks_.empty(); });
      if (closed_) return;
      const Bytes task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      Letter result{0, result_tag, {}};
      try {
        if (!worker) worker = work.make_worker();
        result.body = worker(task, cancelled_);
      } catch (const InputError& error) {
        result = {0, bad_input_tag, error.what()};
      } catch (const std::exception& error) {
        result = {0, failure_tag, error.what()};
      }
      change([&] { results_.push_back(std::move(result)); });
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Bytes> tasks_;
  std::deque<Letter> results_;
  std::size_t unanswered_ = 0;  // only the main thread uses it
  bool closed_ = false;
  std::atomic<bool> cancelled_{false};
  std::thread thread_;
};

// MPI need not buffer a message, so two ranks that each waited in a send to the other would wait for ever.
class PendingSends {
 public:
  void send(int rank, Tag tag, Bytes body) {
    Sending& letter = sending_.emplace_back(Sending{std::move(body)});
    MPI_Isend(letter.body.data(), static_cast<int>(letter.body.size()), MPI_BYTE, rank, tag, MPI_COMM_WORLD,
              &letter.request);
  }

  // Moves the letters along. Returns whether all have left.
  bool push() {
    sending_.remove_if([](Sending& letter) {
      int left = 0;
      MPI_Test(&letter.request, &left, MPI_STATUS_IGNORE);
      return left != 0;
    });
    return sending_.empty();
  }

  // Only where every receiver is sure to look for its letters.
  void flush() {
    while (!push()) std::this_thread::sleep_for(nap);
  }

 private:
  struct Sending {
    Bytes body;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  std::list<Sending> sending_;  // MPI holds their addresses
};

class MpiCrew final : public Crew {
 public:
  MpiCrew() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    // Ranks may be given different levels, and all must leave together.
    MPI_Allreduce(MPI_IN_PLACE, &provided, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (provided >= MPI_THREAD_FUNNELED) return;
    MPI_Finalize();
    throw InputError(
        "this MPI allows no threads; use one that provides MPI_THREAD_FUNNELED, or split the search with "
        "--shard");
  }
  MpiCrew(const MpiCrew&) = delete;
  MpiCrew& operator=(const MpiCrew&) = delete;

  // A rank that left early, on an error of its own, fails every task until the leader has ended too.
  ~MpiCrew() override {
    if (leads()) tell_others(dismiss_tag, {});
    while (!leads() && !dismissed_) {
      if (wait_for_letter().tag == task_tag)
        sends_.send(0, failure_tag, "rank " + std::to_string(rank_) + " could not start its work");
    }
    // Letters keep their order, so after a rank's farewell none of its results is left unreceived.
    if (!leads()) sends_.send(0, farewell_tag, {});
    for (int others = leads() ? ranks_ - 1 : 0; others > 0;)
      others -= wait_for_letter().tag == farewell_tag ? 1 : 0;
    sends_.flush();
    MPI_Finalize();
  }

  [[nodiscard]] std::size_t workers() const override { return static_cast<std::size_t>(ranks_); }
  [[nodiscard]] bool leads() const override { return rank_ == 0; }

  void share(const Work& work) override { leads() ? lead(work) : follow(work); }

  Bytes agree(Bytes leaders) override {
    if (leads()) {
      tell_others(agree_tag, leaders);
      sends_.flush();
      return leaders;
    }
    Letter letter = wait_for_letter();
    if (letter.tag != agree_tag) throw std::runtime_error("rank 0 has ended");
    return std::move(letter.body);
  }

 private:
  void tell_others(Tag tag, const Bytes& body) {
    for (int rank = 1; rank < ranks_; ++rank) sends_.send(rank, tag, body);
  }

  std::optional<Letter> poll() {
    sends_.push();
    int arrived = 0;
    MPI_Status status;
    // A probe that finds nothing may just have moved a message within reach of the next.
    for (int probes = 0; probes < 2 && arrived == 0; ++probes) {
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    }
    if (arrived == 0) return {};
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Letter letter{status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG),
                  Bytes(static_cast<std::size_t>(size), '\0')};
    MPI_Recv(letter.body.data(), size, MPI_BYTE, letter.rank, letter.tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    dismissed_ |= letter.tag == dismiss_tag;
    return letter;
  }

  Letter wait_for_letter() {
    for (;; std::this_thread::sleep_for(nap)) {
      if (std::optional<Letter> letter = poll()) return std::move(*letter);
    }
  }

  void follow(const Work& work) {
    Bench bench(work);
    for (;;) {
      while (std::optional<Letter> letter = poll()) {
        if (letter->tag == done_tag) return;
        if (letter->tag == dismiss_tag) throw std::runtime_error("rank 0 has ended");
        letter->tag == cancel_tag ? bench.cancel() : bench.add(std::move(letter->body));
      }
      if (const std::optional<Letter> result = bench.finished()) sends_.send(0, result->tag, result->body);
    }
  }

  void lead(const Work& work) {
    Bench bench(work);
    std::map<int, std::deque<Bytes>> in_hand;
    std::size_t unanswered = 0;
    bool open = true;
    bool cancelled = false;
    const auto hand_out = [&](int rank) {
      const std::optional<Bytes> task = open ? work.next() : std::nullopt;
      open = task.has_value();
      if (!open) return;
      in_hand[rank].push_back(*task);
      ++unanswered;
      rank == 0 ? bench.add(*task) : sends_.send(rank, task_tag, *task);
    };
    const int hands = work.one_at_a_time ? 1 : ranks_;
    for (std::size_t round = 0; round < tasks_in_hand; ++round) {
      for (int rank = 0; rank < hands; ++rank) hand_out(rank);
    }

    std::optional<Letter> failure;
    while (unanswered > 0) {
      std::optional<Letter> letter = poll();
      if (!letter) letter = bench.finished();
      Work::Flow flow = interrupted() ? Work::Flow::cancel : Work::Flow::go_on;
      if (letter) {
        --unanswered;
        const Bytes task = std::move(in_hand[letter->rank].front());
        in_hand[letter->rank].pop_front();
        if (letter->tag != result_tag && !failure) failure = letter;
        flow = std::max(flow, failure ? Work::Flow::cancel : work.collect(task, letter->body));
      }
      open = open && flow == Work::Flow::go_on;
      if (flow == Work::Flow::cancel && !std::exchange(cancelled, true)) {
        bench.cancel();
        tell_others(cancel_tag, {});
      }
      if (letter) hand_out(letter->rank);
    }
    tell_others(done_tag, {});
    sends_.flush();
    if (failure && failure->tag == bad_input_tag) throw InputError(failure->body);
    if (failure) throw std::runtime_error(failure->body);
  }

  PendingSends sends_;
  int rank_ = 0;
  int ranks_ = 1;
  bool dismissed_ = false;
};

}  // namespace

std::unique_ptr<Crew> make_mpi_crew() { return std::make_unique<MpiCrew>(); }

}  // namespace mtcheck::detail
