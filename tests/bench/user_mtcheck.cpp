// The command line with a user's ledger and broadcast, to measure them beside the built-in ones.
#include "user_protocols.hpp"

int main(int argc, char** argv) {
  mtcheck::Catalog catalog;
  catalog.add_ledger<MyLedger>("mine", {.symmetric = true, .buffers = true})
      .add_ledger<MyLedger>("mine-symmetric", {.symmetric = true})
      .add_broadcast<user::MyBracha<user::Slip::none>>("my-bracha",
                                                       {.symmetric = true, .counts_votes = true});
  return mtcheck::run_command_line(argc, argv, catalog);
}
