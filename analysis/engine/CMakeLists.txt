find_package(Threads REQUIRED)
add_library(engine STATIC
    sampled/blend.c sampled/sampler.c sampled/sieve.c sampled/spread.c sampled/tap.c
    bands.c bins.c blocks.c cases.c chunk.c counters.c credits.c
    digest.c digest_loop.c digester.c engine.c estimated.c examine.c
    fetches.c forgotten.c geometry.c history.c intake.c layouts.c lines.c locality.c memory.c
    merge.c merger.c period.c pipeline.c recency.c records.c scopes.c stays.c tally.c timeline.c
    witness.c)
target_link_libraries(engine PRIVATE Threads::Threads m)
# gcc's -O2 leaves loops of unknown length scalar.
set_source_files_properties(digest.c PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(engine PRIVATE -mpopcnt)
endif()
