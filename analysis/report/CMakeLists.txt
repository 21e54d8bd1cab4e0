add_library(report STATIC
    compare.c compose.c compose_code.c compose_evidence.c compose_growth.c
    compose_listing.c compose_objects.c
    compose_pairs.c compose_reach.c compose_stream.c distances.c figures.c growth_json.c
    json.c json_text.c load.c
    match.c packing.c report.c save.c scope_json.c sources.c writing.c)
target_link_libraries(report PUBLIC common PkgConfig::CJSON m PRIVATE ZLIB::ZLIB)
