// The whole command line, with one more ledger: my_mtcheck explore --ledger mine
#include <mtcheck/mtcheck.hpp>

#include "ledger.hpp"

int main(int argc, char** argv) {
  return mtcheck::run_command_line(argc, argv, mtcheck::Catalog().add_ledger<MyLedger>("mine"));
}
