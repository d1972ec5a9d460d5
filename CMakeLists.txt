cmake_minimum_required(VERSION 3.25)
project(mtcheck VERSION 1.1.0 LANGUAGES CXX
        DESCRIPTION "Model checker and property tester for money transfer without consensus")

option(MTCHECK_TESTS "Build mtcheck's tests, examples and benchmarks" OFF)
option(MTCHECK_MPI "Build mtcheck-mpi if MPI is installed" ${PROJECT_IS_TOP_LEVEL})
option(MTCHECK_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2" CACHE STRING "" FORCE)  # assertions stay on
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
# A parent project may have built a library itself, as is usual for RapidCheck. No package loads over its targets.
macro(mtcheck_require target)
  if(NOT TARGET ${target})
    find_package(${ARGN} REQUIRED)
  endif()
endmacro()
mtcheck_require(Boost::json Boost 1.81 CONFIG COMPONENTS json)
mtcheck_require(CLI11::CLI11 CLI11 2)
mtcheck_require(fmt::fmt fmt)
mtcheck_require(tomlplusplus::tomlplusplus tomlplusplus)
mtcheck_require(rapidcheck rapidcheck)
mtcheck_require(Threads::Threads Threads)
mtcheck_require(ZLIB::ZLIB ZLIB)
include(checker/package/cadical.cmake)

# Every include reads <mtcheck/LAYER/...>, here as when installed, so no generic name is on the include path.
set(mtcheck_layers src properties generators checker)
set(mtcheck_include ${PROJECT_BINARY_DIR}/include)
file(MAKE_DIRECTORY ${mtcheck_include}/mtcheck)
foreach(layer IN LISTS mtcheck_layers)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${mtcheck_include}/mtcheck/${layer} SYMBOLIC)
endforeach()

file(GLOB mtcheck_public_headers CONFIGURE_DEPENDS checker/public/*.hpp)
foreach(header IN LISTS mtcheck_public_headers)
  cmake_path(GET header FILENAME name)
  file(CREATE_LINK ${header} ${mtcheck_include}/mtcheck/${name} SYMBOLIC)
endforeach()

function(mtcheck_warnings target)
  # Designated initialisers may leave fields at their defaults; GCC 12 misreports std::string under -Wrestrict,
  # and takes the sources of a unity build for headers.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                         $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict$<SEMICOLON>-Wno-subobject-linkage> $<$<BOOL:${MTCHECK_WERROR}>:-Werror>)
endfunction()

# The sources of one folder compile as one unit, and small folders share one. Hana and Boost.JSON cost more to parse than
# most files to compile.
set(mtcheck_shared_units src,broadcast,reflect,resources properties,history,monitors
    subject,work,guard,system,stack,protocol,adversary,kinds node,object trace,result,random_run,promises,fuzz,replay
    cli,suite,api)
function(mtcheck_unity target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    foreach(unit IN LISTS mtcheck_shared_units)
      if(",${unit}," MATCHES ",${group},")
        string(REGEX REPLACE ",.*" "" group ${unit})
      endif()
    endforeach()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

# A layer is a library of every source in its folder, and links only to the layer below.
function(mtcheck_layer layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/checker/main/[^/]*$")
  add_library(mtcheck_${layer} STATIC ${sources})
  target_compile_features(mtcheck_${layer} PUBLIC cxx_std_20)
  target_include_directories(mtcheck_${layer} PUBLIC $<BUILD_INTERFACE:${mtcheck_include}>
                                                    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(mtcheck_${layer} PUBLIC ${ARGN})
  mtcheck_warnings(mtcheck_${layer})
  mtcheck_unity(mtcheck_${layer})
endfunction()

mtcheck_layer(src Boost::json fmt::fmt)
mtcheck_layer(properties mtcheck_src Threads::Threads)
target_link_libraries(mtcheck_properties PRIVATE tomlplusplus::tomlplusplus mtcheck::cadical ZLIB::ZLIB)
mtcheck_layer(generators mtcheck_properties tomlplusplus::tomlplusplus rapidcheck)
mtcheck_layer(checker mtcheck_generators)
target_link_libraries(mtcheck_checker PRIVATE $<BUILD_INTERFACE:CLI11::CLI11>)
target_compile_definitions(mtcheck_checker PRIVATE MTCHECK_VERSION="${PROJECT_VERSION}")
include(checker/report/page/embed.cmake)
add_library(mtcheck::mtcheck ALIAS mtcheck_checker)

add_executable(mtcheck checker/main/mtcheck.cpp)
target_link_libraries(mtcheck PRIVATE mtcheck::mtcheck)
mtcheck_warnings(mtcheck)

if(MTCHECK_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX QUIET)
endif()
if(MTCHECK_MPI AND MPI_CXX_FOUND)
  add_executable(mtcheck-mpi checker/main/mtcheck_mpi.cpp checker/main/mpi_crew.cpp)
  target_link_libraries(mtcheck-mpi PRIVATE mtcheck::mtcheck MPI::MPI_CXX)
  mtcheck_warnings(mtcheck-mpi)
  add_dependencies(mtcheck mtcheck-mpi)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(checker/package/package.cmake)
else()
  set_target_properties(mtcheck PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(MTCHECK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
