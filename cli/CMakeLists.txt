add_library(option_table STATIC help.c option_table.c)
target_link_libraries(option_table PUBLIC PkgConfig::GLIB)

add_library(options STATIC caches.c options.c words.c)
target_link_libraries(options PUBLIC option_table report trace)

add_library(review STATIC review/json.c review/markdown.c review/review.c review/sarif.c
    review/text.c)
target_link_libraries(review PUBLIC layout)

add_executable(reuseview console.c diff.c editor.c main.c obtain.c output.c session.c wrap.c)
target_link_libraries(reuseview PRIVATE advice options review run static_analysis terminal wrapper)
target_compile_definitions(reuseview PRIVATE VERSION="${PROJECT_VERSION}"
    RUNTIME_DIRECTORY="${RUNTIME_DIRECTORY}" DATA_DIRECTORY="${DATA_DIRECTORY}")
set_target_properties(reuseview PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
    INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(reuseview runtime)
install(TARGETS reuseview RUNTIME DESTINATION bin)

add_subdirectory(install)
