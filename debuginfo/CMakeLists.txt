add_library(debuginfo STATIC binary.c catalog.c catalog_pack.c debug_file.c die.c expression.c
    lexer.c names.c originals.c section.c source.c spelling.c statement.c types.c units.c)
target_include_directories(debuginfo SYSTEM PRIVATE ${DWARF_INCLUDE_DIR})
target_link_libraries(debuginfo PUBLIC PkgConfig::GLIB PRIVATE ${DWARF_LIBRARY} ZLIB::ZLIB)
