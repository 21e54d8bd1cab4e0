add_library(symbolic STATIC symbolic/evaluate.c symbolic/expr.c symbolic/model.c symbolic/simplify.c)
target_link_libraries(symbolic PUBLIC PkgConfig::GLIB)

add_library(sample STATIC
    sample/cold.c sample/count.c sample/cover.c sample/crew.c sample/estimate.c sample/gauge.c
    sample/measure.c sample/nest.c sample/search.c sample/strata.c sample/survey.c
    sample/witnesses.c)
target_link_libraries(sample PUBLIC symbolic common)
target_compile_options(sample PRIVATE $<TARGET_PROPERTY:engine,COMPILE_OPTIONS>)

add_library(static_analysis STATIC
    execute/control.c execute/entry.c execute/formulas.c
    execute/globals.c execute/instructions.c execute/library.c
    execute/lift.c execute/lower.c execute/memory.c execute/notes.c execute/output.c
    execute/repeat.c execute/shape.c execute/store.c execute/trips.c execute/value.c static.c
    types.c)
target_link_libraries(static_analysis PUBLIC ir sample)
