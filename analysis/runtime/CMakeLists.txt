add_library(runtime STATIC channels.c start.c)
target_compile_options(runtime PRIVATE -O2 -g0 -ftls-model=initial-exec)
set_target_properties(runtime PROPERTIES
    OUTPUT_NAME reuseview-runtime
    POSITION_INDEPENDENT_CODE ON
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${RUNTIME_DIRECTORY})
install(TARGETS runtime ARCHIVE DESTINATION ${RUNTIME_DIRECTORY})
