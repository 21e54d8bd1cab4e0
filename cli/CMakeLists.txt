add_library(options STATIC caches.c options.c)
target_link_libraries(options PUBLIC report trace)

add_executable(reuseview console.c editor.c main.c obtain.c output.c session.c wrap.c)
target_link_libraries(reuseview PRIVATE options run static_analysis terminal wrapper)
target_compile_definitions(reuseview PRIVATE VERSION="${PROJECT_VERSION}"
    RUNTIME_DIRECTORY="${RUNTIME_DIRECTORY}" DATA_DIRECTORY="${DATA_DIRECTORY}")
set_target_properties(reuseview PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
    INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(reuseview runtime)
install(TARGETS reuseview RUNTIME DESTINATION bin)
