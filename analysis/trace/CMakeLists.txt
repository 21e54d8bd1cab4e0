add_library(trace STATIC
    read/ahead.c read/input.c read/lines.c read/plain.c read/reader.c read/recognize.c read/syntax.c
    read/unpack.c calls.c code.c feeder.c lackey.c leader.c member.c part.c placement.c trace.c)
target_link_libraries(trace PUBLIC common PRIVATE ZLIB::ZLIB PkgConfig::ZSTD)
