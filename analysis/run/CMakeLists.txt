add_library(run STATIC
    build.c drain.c emitter.c executable.c images.c launch.c leaves.c link.c manifest.c probe.c quieten.c
    run.c sift.c sift_scopes.c silence.c sites.c strides.c unseen.c)
target_link_libraries(run PUBLIC ir)
