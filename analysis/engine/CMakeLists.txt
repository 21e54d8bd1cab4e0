add_library(engine STATIC
    access.c bins.c blocks.c engine.c geometry.c layouts.c lines.c memory.c recency.c scopes.c
    stays.c tally.c timeline.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(engine PRIVATE -mpopcnt)
endif()
