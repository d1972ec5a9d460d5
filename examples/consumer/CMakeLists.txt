cmake_minimum_required(VERSION 3.25)
project(my_ledger LANGUAGES CXX)

# Uses an installed mtcheck, or with -DMTCHECK_GIT=URL builds one.
if(MTCHECK_GIT)
  include(FetchContent)
  FetchContent_Declare(mtcheck GIT_REPOSITORY ${MTCHECK_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(mtcheck)
else()
  find_package(mtcheck 1.1 REQUIRED)
endif()
find_package(GTest REQUIRED)

add_executable(ledger_test ledger_test.cpp)
target_link_libraries(ledger_test PRIVATE mtcheck::mtcheck GTest::gmock GTest::gtest_main)
enable_testing()
add_test(NAME ledger_test COMMAND ledger_test)

add_executable(my_mtcheck main.cpp)
target_link_libraries(my_mtcheck PRIVATE mtcheck::mtcheck)
