add_library(common STATIC margins.c setup.c warnings.c workspace.c)
target_link_libraries(common PUBLIC debuginfo engine m)
