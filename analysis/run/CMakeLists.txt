add_library(run STATIC build.c drain.c launch.c probe.c run.c)
target_link_libraries(run PUBLIC ir)
