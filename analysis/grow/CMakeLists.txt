add_library(fitting STATIC fit.c formula.c fraction.c interpolate.c regress.c)
target_link_libraries(fitting PUBLIC PkgConfig::GLIB m)

add_library(grow STATIC
    attempt.c grow.c input.c kinds.c macros.c plan.c predict.c laws.c table.c trials.c)
target_link_libraries(grow PUBLIC fitting run static_analysis)
