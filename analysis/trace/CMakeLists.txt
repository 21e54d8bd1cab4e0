add_library(trace STATIC
    read/input.c read/lines.c read/reader.c read/recognize.c read/syntax.c read/unpack.c
    calls.c code.c feeder.c lackey.c placement.c trace.c)
target_link_libraries(trace PUBLIC ir PRIVATE ZLIB::ZLIB PkgConfig::ZSTD)
