#include <mtcheck/checker/kinds/make_subject.hpp>

#include <mtcheck/checker/node/node_kind.hpp>
#include <mtcheck/checker/protocol/whole_process_kind.hpp>
#include <mtcheck/checker/stack/stack_kind.hpp>

namespace mtcheck::detail {

Subject make_subject(const Scenario& scenario, const Catalog& catalog) {
  const SettingReader in(scenario);
  Subject subject{.bounds = resolve(scenario), .catalog = &catalog};
  subject.kind = !subject.bounds.protocol.empty() ? &whole_process_kind()
                 : subject.bounds.node.empty()    ? &stack_kind()
                                                  : &node_kind();
  look_up_names(subject, in);
  require_known_properties(subject, in);
  require_possible_steps(subject, in);
  return subject;
}

}  // namespace mtcheck::detail
