add_library(wrapper STATIC assembly.c clang_steps.c command.c gcc_steps.c wrapper.c)
target_link_libraries(wrapper PUBLIC run)
