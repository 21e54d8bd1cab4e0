# Layout draws on a grid of cells and cannot call ncurses; only `terminal` links it.
add_library(layout STATIC
    baseline.c browser.c chrome.c code.c excerpts.c formulas.c
    grid.c gutter.c help.c keys.c lanes.c listing.c
    listing_draw.c meanwhile.c pager.c palette.c phrases.c picture.c pixels.c replay.c scene.c tables.c text.c
    theme.c theme_file.c view.c view_advice.c
    view_data.c view_distances.c view_growth.c view_overview.c view_source.c
    view_steps.c view_stream.c widgets.c)
target_link_libraries(layout PUBLIC report PRIVATE PNG::PNG)

add_library(terminal STATIC terminal.c)
target_link_libraries(terminal PUBLIC layout PRIVATE PkgConfig::NCURSES)
