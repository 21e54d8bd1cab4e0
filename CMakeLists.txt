cmake_minimum_required(VERSION 3.18)
project(reuseview VERSION 0.1.0 LANGUAGES C)

option(REUSEVIEW_STRICT "Treat compiler warnings as errors" OFF)
option(REUSEVIEW_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
include(CTest)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
    -Wmissing-prototypes -Wwrite-strings -Wcast-qual -Wformat=2 -Wundef -Wvla
    $<$<BOOL:${REUSEVIEW_STRICT}>:-Werror>)
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/analysis)

# Dependencies. -DLLVM_CONFIG=llvm-config-22 chooses another LLVM than the distribution's default.
find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.68)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
pkg_check_modules(NCURSES REQUIRED IMPORTED_TARGET ncursesw)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd>=1.4)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_path(DWARF_INCLUDE_DIR libdwarf.h PATH_SUFFIXES libdwarf-2 libdwarf-0 libdwarf REQUIRED)
find_library(DWARF_LIBRARY dwarf REQUIRED)
set(LLVM_CONFIG llvm-config CACHE STRING "The name or path of the llvm-config to build with")
foreach(question version includedir libfiles)
    execute_process(COMMAND ${LLVM_CONFIG} --link-shared --${question}
        OUTPUT_VARIABLE llvm_${question} OUTPUT_STRIP_TRAILING_WHITESPACE)
endforeach()
if(NOT llvm_version VERSION_GREATER_EQUAL 14 OR NOT llvm_libfiles)
    message(FATAL_ERROR "${LLVM_CONFIG} names no shared LLVM library of version 14 or later")
endif()
string(REGEX MATCH "^[0-9]+" llvm_major ${llvm_version})
# Debian's is a link of the -dev package. Through it the program would get a search path, and
# dpkg-shlibdeps could miss the dependency.
get_filename_component(llvm_libfiles ${llvm_libfiles} REALPATH)

# The program finds its runtime and themes relative to itself, so the build tree is laid out as an
# installation is.
set(RUNTIME_DIRECTORY lib/reuseview)
set(DATA_DIRECTORY share/reuseview)

# The runtime goes into users' programs, so it is never sanitized.
add_subdirectory(analysis/runtime)
if(REUSEVIEW_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
endif()

add_subdirectory(debuginfo)
add_subdirectory(analysis/engine)
add_subdirectory(analysis/common)
add_subdirectory(analysis/ir)
add_subdirectory(analysis/run)
add_subdirectory(analysis/wrapper)
add_subdirectory(analysis/static)
add_subdirectory(analysis/grow)
add_subdirectory(analysis/trace)
add_subdirectory(analysis/report)
add_subdirectory(analysis/advice)
add_subdirectory(tui)
add_subdirectory(cli)
if(BUILD_TESTING)
    add_subdirectory(tests)
endif()

file(GLOB themes CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} themes/*.json)
foreach(theme IN LISTS themes)
    configure_file(${theme} ${DATA_DIRECTORY}/${theme} COPYONLY)
endforeach()
install(DIRECTORY samples themes DESTINATION ${DATA_DIRECTORY})
