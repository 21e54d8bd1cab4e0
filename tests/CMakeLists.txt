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
    set_tests_properties(unit/${name} PROPERTIES LABELS unit)
    list(APPEND all_tests unit/${name})
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} e2e/*.sh screen/*.sh)
foreach(script IN LISTS scripts)
    string(REPLACE ".sh" "" name ${script})
    set(command bash ${CMAKE_CURRENT_SOURCE_DIR}/${script})
    file(STRINGS ${script} large_tests REGEX "^test_large_")
    if(large_tests)
        add_test(NAME ${name}/large COMMAND env TESTS=large ${command})
        set_tests_properties(${name}/large PROPERTIES LABELS unsanitized)
        list(APPEND all_tests ${name}/large)
        list(PREPEND command env TESTS=small)
    endif()
    add_test(NAME ${name} COMMAND ${command})
    list(APPEND all_tests ${name})
endforeach()
set_tests_properties(${all_tests} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "REUSEVIEW_BUILD=${PROJECT_BINARY_DIR};LLVM_MAJOR=${llvm_major};G_SLICE=always-malloc")

# `dev` chooses by these labels: docs/development.md says how.
set_tests_properties(e2e/fuzz e2e/install e2e/limits screen/lab PROPERTIES LABELS unsanitized)
set_tests_properties(e2e/binaries e2e/counts e2e/expressions e2e/languages e2e/random_loops
    e2e/sample e2e/shortcuts e2e/static e2e/threads e2e/wrapper PROPERTIES LABELS llvm)
# The longest start first, so that no core waits at the end.
set_tests_properties(e2e/advice e2e/fuzz e2e/grow e2e/static e2e/wrapper PROPERTIES COST 100)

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
