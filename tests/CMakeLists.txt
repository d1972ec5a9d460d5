find_package(GTest REQUIRED)
include(GoogleTest)

# One test program for each folder. A suite whose name starts with Slow gets the label `slow`.
function(mtcheck_tests folder library)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  set(target ${folder}_tests)
  add_executable(${target} ${sources})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE ${library} GTest::gmock GTest::gtest_main rapidcheck rapidcheck_gtest)
  target_compile_definitions(${target} PRIVATE MTCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${target} PRIVATE -O1)
  mtcheck_warnings(${target})
  mtcheck_unity(${target})
  gtest_discover_tests(${target} TEST_FILTER "-Slow*" DISCOVERY_MODE PRE_TEST
                       PROPERTIES LABELS quick ENVIRONMENT RC_PARAMS=seed=1)
  gtest_discover_tests(${target} TEST_FILTER "Slow*" DISCOVERY_MODE PRE_TEST
                       PROPERTIES LABELS slow ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

mtcheck_tests(src mtcheck_src)
mtcheck_tests(properties mtcheck_properties)
mtcheck_tests(generators mtcheck_generators)
mtcheck_tests(checker mtcheck::mtcheck)

# See mutation/README.md. A mutant may overflow an integer, which must then do the same in every build.
add_executable(mutation_test mutation/main.cpp mutation/judges.cpp)
target_link_libraries(mutation_test PRIVATE mtcheck::mtcheck)
target_compile_options(mutation_test PRIVATE -O1 -fwrapv)
mtcheck_warnings(mutation_test)
add_test(NAME mutation.sample COMMAND mutation_test --sample)
set_tests_properties(mutation.sample PROPERTIES LABELS slow)

file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.cpp)
foreach(source IN LISTS benchmarks)
  cmake_path(GET source STEM name)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE mtcheck::mtcheck)
  mtcheck_warnings(${name})
endforeach()

# Only libfuzzer/run links these. Here they are named for clang-tidy as well.
file(GLOB fuzzers CONFIGURE_DEPENDS libfuzzer/*.cpp)
foreach(source IN LISTS fuzzers)
  cmake_path(GET source STEM name)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE mtcheck::mtcheck)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()

# The examples in C++. The consumer project is also built on its own, against the package, by cli/slow_package.py.
add_executable(abd_register ${PROJECT_SOURCE_DIR}/examples/register/abd.cpp)
target_link_libraries(abd_register PRIVATE mtcheck::mtcheck)
mtcheck_warnings(abd_register)
add_test(NAME example.abd_register COMMAND abd_register)
set_tests_properties(example.abd_register PROPERTIES LABELS slow)
add_library(consumer_example OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/consumer/ledger_test.cpp
            ${PROJECT_SOURCE_DIR}/examples/consumer/main.cpp)  # for clang-tidy
target_link_libraries(consumer_example PRIVATE mtcheck::mtcheck GTest::gmock)

# A program that was written for the first release. It does little work, so it is not optimised.
add_executable(release_1_program compatibility/release_1_program.cpp)
target_link_libraries(release_1_program PRIVATE mtcheck::mtcheck GTest::gmock GTest::gtest_main)
target_compile_options(release_1_program PRIVATE -O0)
mtcheck_warnings(release_1_program)
add_test(NAME compatibility.release_1_program COMMAND release_1_program)
set_tests_properties(compatibility.release_1_program PROPERTIES LABELS slow ENVIRONMENT RC_PARAMS=seed=1)

# End-to-end tests of the program. test_*.py are quick, slow_*.py are slow.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py cli/slow_*.py)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  string(REGEX REPLACE "^test_.*" quick label ${name})
  string(REGEX REPLACE "^slow_.*" slow label ${label})
  add_test(NAME cli.${name} COMMAND Python3::Interpreter -B -m unittest -v ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(cli.${name} PROPERTIES LABELS ${label} ENVIRONMENT MTCHECK_BUILD=${PROJECT_BINARY_DIR})
endforeach()
