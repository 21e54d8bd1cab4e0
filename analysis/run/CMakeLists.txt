add_library(run STATIC
    build.c drain.c executable.c images.c launch.c link.c manifest.c probe.c run.c sites.c
    unseen.c)
target_link_libraries(run PUBLIC ir)
