find_package(Threads REQUIRED)
add_library(engine STATIC
    bins.c blocks.c chunk.c digest.c engine.c examine.c fetches.c forgotten.c geometry.c history.c
    intake.c layouts.c lines.c locality.c memory.c merge.c merger.c pipeline.c recency.c records.c
    scopes.c stays.c tally.c timeline.c witness.c)
target_link_libraries(engine PRIVATE Threads::Threads)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(engine PRIVATE -mpopcnt)
endif()
