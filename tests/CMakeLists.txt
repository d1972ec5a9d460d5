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
  gtest_discover_tests(${target} TEST_FILTER "-Slow*" DISCOVERY_MODE PRE_TEST
                       PROPERTIES LABELS quick ENVIRONMENT RC_PARAMS=seed=1)
  gtest_discover_tests(${target} TEST_FILTER "Slow*" DISCOVERY_MODE PRE_TEST
                       PROPERTIES LABELS slow ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

mtcheck_tests(properties mtcheck_properties)
