add_library(report STATIC
    compose.c compose_listing.c compose_objects.c compose_pairs.c compose_stream.c distances.c
    figures.c json.c load.c packing.c report.c save.c
    compare.c json_text.c match.c sources.c writing.c)
target_link_libraries(report PUBLIC debuginfo engine PkgConfig::CJSON m PRIVATE ZLIB::ZLIB)
