cmake_minimum_required(VERSION 3.18...3.30)
project(kcsat LANGUAGES CXX)

option(KCSAT_STRICT "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS mzn_kcsat/kernel/*.cpp)
nanobind_add_module(_native NOMINSIZE LTO NB_SUPPRESS_WARNINGS ${kernel_sources})
target_include_directories(_native PRIVATE mzn_kcsat/kernel)
target_compile_options(_native PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${KCSAT_STRICT}>:-Werror>)

install(TARGETS _native LIBRARY DESTINATION mzn_kcsat/kernel)
install(DIRECTORY share/minizinc DESTINATION mzn_kcsat/share)
