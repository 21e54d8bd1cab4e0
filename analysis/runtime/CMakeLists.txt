# One shared library serves all the images of a process; static programs get the archive. The
# library has no soname, so programs name it by its whole path and need no search path.
add_library(runtime_objects OBJECT atomics.c channels.c hooks.c images.c reader.c signals.c)
add_library(runtime SHARED $<TARGET_OBJECTS:runtime_objects>)
add_library(runtime_static STATIC $<TARGET_OBJECTS:runtime_objects>)
# Each image gets its own copy of these.
add_library(runtime_start STATIC pace.c start_library.c start_main.c start_program.c)

foreach(target runtime_objects runtime_start)
    target_compile_options(${target} PRIVATE -O2 -g0 -ftls-model=initial-exec -fvisibility=hidden
        -fasynchronous-unwind-tables)
endforeach()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(runtime_objects PRIVATE -mcx16)
endif()
target_link_options(runtime PRIVATE LINKER:-z,nodelete LINKER:-z,now LINKER:-z,defs)
set_target_properties(runtime_objects runtime runtime_static runtime_start PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${RUNTIME_DIRECTORY}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${RUNTIME_DIRECTORY})
set_target_properties(runtime runtime_static PROPERTIES OUTPUT_NAME reuseview-runtime NO_SONAME ON)
set_target_properties(runtime_start PROPERTIES OUTPUT_NAME reuseview-start)
add_dependencies(runtime runtime_static runtime_start)
install(TARGETS runtime runtime_static runtime_start DESTINATION ${RUNTIME_DIRECTORY})
