add_library(option_table STATIC help.c option_table.c)
target_link_libraries(option_table PUBLIC PkgConfig::GLIB)

add_library(options STATIC caches.c options.c sizes.c words.c)
target_link_libraries(options PUBLIC option_table report trace)

add_library(review STATIC review/json.c review/markdown.c review/review.c review/sarif.c
    review/text.c)
target_link_libraries(review PUBLIC layout)

add_library(command STATIC console.c diff.c dispatch.c editor.c installed.c memory_errors.c
    obtain.c output.c session.c wrap.c)
target_link_libraries(command PUBLIC options PRIVATE advice grow review run static_analysis terminal wrapper)
target_compile_definitions(command PRIVATE VERSION="${PROJECT_VERSION}"
    RUNTIME_DIRECTORY="${RUNTIME_DIRECTORY}" DATA_DIRECTORY="${DATA_DIRECTORY}")

function(add_program name source)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE command)
    set_target_properties(${name} PROPERTIES
        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
        INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

add_program(reuseview main.c)
add_dependencies(reuseview runtime)
install(TARGETS reuseview RUNTIME DESTINATION bin)

# It belongs to the MPI that it was built with, so the package leaves it out.
find_package(MPI QUIET COMPONENTS C)
if(MPI_C_FOUND)
    add_program(reuseview-mpi mpi.c)
    target_link_libraries(reuseview-mpi PRIVATE MPI::MPI_C)
    install(TARGETS reuseview-mpi RUNTIME DESTINATION bin COMPONENT mpi EXCLUDE_FROM_ALL)
endif()

add_subdirectory(install)
