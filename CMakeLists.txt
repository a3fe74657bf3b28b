cmake_minimum_required(VERSION 3.18...3.30)
project(kcsat LANGUAGES CXX)

option(KCSAT_STRICT "Treat warnings as errors" OFF)
option(KCSAT_SANITIZE "Build the kernel with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

set(compile_options -Wall -Wextra -Wshadow $<$<BOOL:${KCSAT_STRICT}>:-Werror>)
set(link_options "")
if(KCSAT_SANITIZE)
  set(link_options -fsanitize=address,undefined)
  list(APPEND compile_options ${link_options} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
       -Og -g1 -fno-omit-frame-pointer)
else()
  set(lto LTO)
endif()

# One extension module from the sources in some folders of the kernel.
function(add_kernel_module name)
  list(TRANSFORM ARGN REPLACE "(.+)" "mzn_kcsat/kernel/\\1/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  if(NOT sources)
    return()
  endif()
  nanobind_add_module(${name} NOMINSIZE NOSTRIP ${lto} NB_SUPPRESS_WARNINGS ${sources})
  target_include_directories(${name} PRIVATE mzn_kcsat/kernel)
  target_compile_options(${name} PRIVATE ${compile_options})
  target_link_options(${name} PRIVATE ${link_options})
  install(TARGETS ${name} LIBRARY DESTINATION mzn_kcsat/kernel)
endfunction()

add_kernel_module(_native bindings check core program propagators search)
add_kernel_module(_closure closure)
add_kernel_module(_cnf cnf)
add_kernel_module(_encoders encoders)

install(DIRECTORY share/minizinc DESTINATION mzn_kcsat/share)
