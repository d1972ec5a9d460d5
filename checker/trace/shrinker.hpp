// Makes a failing run smaller while the same property keeps failing.
#pragma once

#include <mtcheck/checker/trace/sketch.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {

class Shrinker {
 public:
  // `effort` is the number of steps that it may run in all, so that its result does not depend on the clock.
  Shrinker(std::string property, std::uint64_t effort, const Budget& budget);

  // Runs the steps on the real code. Returns whether the property fails again; nothing else may be called if
  // not.
  bool start(const std::shared_ptr<System>& system, const std::vector<Step>& steps);

  // Removes operations, faults and other steps until no single removal still fails. Returns whether any went.
  bool remove_steps();
  // Tries each operation's removal again under new schedules. `edit` may change the system to make up for it.
  using Compensate = std::function<std::shared_ptr<System>(const Step& removed)>;
  bool remove_operations_harder(const Compensate& compensate);
  void reorder();

  // Adopts the sketch, on this system, if it fails and is no larger.
  bool try_edit(const std::shared_ptr<System>& system, const Sketch& sketch);

  [[nodiscard]] const Sketch& sketch() const { return sketch_; }
  [[nodiscard]] std::vector<Step> steps() const;
  [[nodiscard]] const std::shared_ptr<System>& system() const { return system_; }
  // As Run::faults_needed().
  [[nodiscard]] const EnvironmentFaults& faults() const { return faults_; }
  [[nodiscard]] bool exhausted() const { return effort_ == 0; }

 private:
  struct Size {
    std::size_t operations = 0;
    std::size_t faults = 0;
    std::size_t steps = 0;
    auto operator<=>(const Size&) const = default;
  };
  enum class Accept : bool { smaller, no_larger };
  using Play = std::function<void(Run&)>;

  bool attempt(const std::shared_ptr<System>& system, const Play& play, Accept accept);
  bool attempt(const std::shared_ptr<System>& system, const Sketch& sketch, Accept accept);
  bool fails(Run& run);
  bool remove_where(const std::function<bool(const Step&)>& removable);
  bool remove_cuts();

  std::string property_;
  bool dry_runs_;  // a handler may die
  bool may_hang_ = false;
  std::uint64_t effort_;
  const Budget& budget_;
  Random random_{1};
  std::shared_ptr<System> system_;
  Sketch sketch_;
  Size size_;
  EnvironmentFaults faults_;
  std::size_t most_steps_ = 0;
};

}  // namespace mtcheck::detail
