cmake_minimum_required(VERSION 3.18...4.0)
project(warmlap LANGUAGES CXX)

option(WARMLAP_WERROR "Treat warnings as errors" OFF)
set(WARMLAP_SANITIZE "" CACHE STRING "Sanitizers to build with. The invariants are then asserted.")
option(WARMLAP_ENGINE_TESTS "Build the engine's own tests in the place of the Python module" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Compiling files together saves two thirds of the time. A test keeps their names apart.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 14)
find_package(Threads REQUIRED)

include_directories(solver_ext)
# With no fused multiply-add, every instruction set rounds alike.
add_compile_options(-ffp-contract=off -Wall -Wextra $<$<BOOL:${WARMLAP_WERROR}>:-Werror>)
if(WARMLAP_SANITIZE)
  add_compile_options(-fsanitize=${WARMLAP_SANITIZE} -fno-sanitize-recover=all -O1 -g1 -UNDEBUG
                      -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${WARMLAP_SANITIZE})
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS solver_ext/*.cpp)
set(engine_sources ${sources})
list(FILTER engine_sources EXCLUDE REGEX "solver_ext/(binding/|wire/|kernels/table.cpp)")
list(FILTER sources INCLUDE REGEX "solver_ext/(binding|wire)/")
add_library(engine STATIC ${engine_sources})
target_link_libraries(engine PUBLIC Threads::Threads)

function(add_kernels name)
  add_library(${name} OBJECT solver_ext/kernels/table.cpp)
  target_compile_definitions(${name} PRIVATE WARMLAP_TABLE=${name}_kernels
                                             WARMLAP_TABLE_NAME="${name}")
  target_compile_options(${name} PRIVATE ${ARGN})
  target_sources(engine PRIVATE $<TARGET_OBJECTS:${name}>)
endfunction()

add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_definitions(engine PRIVATE WARMLAP_X86)
  add_kernels(avx2 -mavx2 -mbmi)
  add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mbmi)
endif()

if(WARMLAP_ENGINE_TESTS)
  find_package(doctest REQUIRED)
  file(GLOB tests CONFIGURE_DEPENDS tests/engine/*.cpp)
  add_executable(engine_tests ${tests})
  set_source_files_properties(tests/engine/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(engine_tests PRIVATE engine doctest::doctest)
  return()
endif()

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
# Link-time optimisation could move code from one instruction set into another.
pybind11_add_module(_core NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE engine)

install(TARGETS _core DESTINATION warmlap)
install(DIRECTORY model_store proto DESTINATION warmlap)
