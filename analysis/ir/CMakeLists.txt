add_library(ir STATIC
    addressing.c allocators.c arrays.c clang.c inlining.c loops.c mark_objects.c mark_references.c
    mark_scopes.c marks.c module.c openmp.c places.c program.c recode.c values.c)
target_include_directories(ir SYSTEM PUBLIC ${llvm_includedir})
target_link_libraries(ir PUBLIC common ${llvm_libfiles})
