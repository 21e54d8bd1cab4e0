add_library(advice STATIC
    advice.c flatten.c fuse.c hints.c interchange.c loops.c pad.c structs.c tile.c words.c)
target_link_libraries(advice PUBLIC report)
