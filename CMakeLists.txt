cmake_minimum_required(VERSION 3.18...3.30)
project(kcsat LANGUAGES CXX)

option(KCSAT_STRICT "Treat warnings as errors" OFF)
option(KCSAT_SANITIZE "Build the kernel with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles(
  "int main() { __int128 sum = 0; return __builtin_add_overflow(sum, 1, &sum); }" KCSAT_HAS_INT128)
if(NOT KCSAT_HAS_INT128)
  message(FATAL_ERROR
    "kcsat needs 128-bit integers, which ${CMAKE_CXX_COMPILER_ID} does not have here. "
    "Use GCC or Clang on a 64-bit system. On Windows, add the component \"C++ Clang tools for "
    "Windows\" to Visual Studio, and configure with -T ClangCL.")
endif()

find_package(Threads REQUIRED)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

set(compile_options -Wextra -Wshadow $<$<BOOL:${KCSAT_STRICT}>:-Werror>)
set(link_options "")
set(libraries Threads::Threads)
if(MSVC)
  # This is clang-cl, where -Wall means every warning, and 128-bit division is in a library of its own.
  list(PREPEND compile_options /W4)
  execute_process(
    COMMAND "${CMAKE_CXX_COMPILER}" /clang:--rtlib=compiler-rt /clang:-print-libgcc-file-name
    OUTPUT_VARIABLE builtins OUTPUT_STRIP_TRAILING_WHITESPACE)
  file(TO_CMAKE_PATH "${builtins}" builtins)
  list(APPEND libraries "${builtins}")
else()
  list(PREPEND compile_options -Wall)
endif()
if(KCSAT_SANITIZE)
  set(link_options -fsanitize=address,undefined)
  list(APPEND compile_options ${link_options} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
       -Og -g1 -fno-omit-frame-pointer)
else()
  # Clang, for one, may be installed without the plug-in that its linker needs for this.
  include(CheckIPOSupported)
  check_ipo_supported(RESULT has_lto LANGUAGES CXX)
  if(has_lto)
    set(lto LTO)
  endif()
endif()

# One extension module from the sources in some folders of the kernel.
function(add_kernel_module name)
  list(TRANSFORM ARGN REPLACE "(.+)" "mzn_kcsat/kernel/\\1/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  nanobind_add_module(${name} NOMINSIZE NOSTRIP ${lto} NB_SUPPRESS_WARNINGS ${sources})
  target_include_directories(${name} PRIVATE mzn_kcsat/kernel)
  target_compile_options(${name} PRIVATE ${compile_options})
  target_link_options(${name} PRIVATE ${link_options})
  target_link_libraries(${name} PRIVATE ${libraries})
  install(TARGETS ${name} LIBRARY DESTINATION mzn_kcsat/kernel)
endfunction()

add_kernel_module(_native bindings check core program propagators relaxation search)
add_kernel_module(_closure closure)
add_kernel_module(_cnf cnf)
add_kernel_module(_costs costs)
add_kernel_module(_encoders encoders)
add_kernel_module(_local local)
add_kernel_module(_verifier verifier)

# As one file, nanobind's own library compiles in under half the time.
if(TARGET nanobind-static)
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

install(DIRECTORY share/minizinc DESTINATION mzn_kcsat/share)
