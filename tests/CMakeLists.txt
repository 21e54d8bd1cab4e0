# unit/ holds cmocka programs. e2e/ and screen/ hold scripts that use the built program.
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
    message(STATUS "cmocka is missing, so no tests are built; ./dev test installs it")
    return()
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC fitting options layout PkgConfig::CMOCKA)
# The plain twin is slow by design, and is not what the sanitizers are to check.
set_source_files_properties(support/plain.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
target_compile_definitions(test_support PUBLIC PROJECT_ROOT="${PROJECT_SOURCE_DIR}")

file(GLOB unit_tests CONFIGURE_DEPENDS unit/*.c)
foreach(source IN LISTS unit_tests)
    get_filename_component(name ${source} NAME_WE)
    add_executable(test_${name} ${source})
    target_link_libraries(test_${name} PRIVATE test_support PNG::PNG)
    add_test(NAME unit/${name} COMMAND test_${name})
    list(APPEND all_tests unit/${name})
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} e2e/*.sh screen/*.sh)
foreach(script IN LISTS scripts)
    string(REPLACE ".sh" "" name ${script})
    add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${script})
    list(APPEND all_tests ${name})
endforeach()
set_tests_properties(${all_tests} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "REUSEVIEW_BUILD=${PROJECT_BINARY_DIR};LLVM_MAJOR=${llvm_major};G_SLICE=always-malloc")

# `dev` runs those labelled "once" only as built, and those labelled "llvm" with the newest LLVM too.
set(once_tests e2e/fuzz e2e/install e2e/limits)
set_tests_properties(${once_tests} PROPERTIES LABELS once)
set(llvm_tests ${all_tests})
list(FILTER llvm_tests INCLUDE REGEX "^e2e/")
list(REMOVE_ITEM llvm_tests ${once_tests} e2e/advice e2e/command e2e/diff e2e/grow e2e/mpi
    e2e/sarif e2e/saved e2e/schema e2e/traces)
set_tests_properties(${llvm_tests} PROPERTIES LABELS llvm)

add_executable(bench_trace bench/trace.c)
add_executable(bench_redraw bench/redraw.c)
target_link_libraries(bench_redraw PRIVATE test_support terminal util)

# These are compiled so that the warnings and the linters cover them.
file(GLOB samples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/samples/*.c bench/kernels.c
    bench/workloads/*.c)
add_library(samples OBJECT ${samples})
# e2e/fuzz.sh builds these with clang, whichever compiler builds the rest.
add_library(fuzz_targets OBJECT fuzz/readers.c fuzz/reports.c)
target_link_libraries(fuzz_targets PRIVATE review)
