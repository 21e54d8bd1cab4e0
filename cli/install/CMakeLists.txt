# What is installed beside the program, and the Debian package.
add_executable(fill fill.c)
target_link_libraries(fill PRIVATE option_table)
target_compile_definitions(fill PRIVATE VERSION="${PROJECT_VERSION}")

function(install_filled template folder name)
    set(output ${PROJECT_BINARY_DIR}/${folder}/${name})
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
    add_custom_command(OUTPUT ${output} DEPENDS fill ${template} VERBATIM
        COMMAND fill ${CMAKE_CURRENT_SOURCE_DIR}/${template} ${output})
    add_custom_target(filled_${template} DEPENDS ${output})
    add_dependencies(reuseview filled_${template})
    install(FILES ${output} DESTINATION ${folder})
endfunction()
install_filled(reuseview.1 share/man/man1 reuseview.1)
install_filled(completion.bash share/bash-completion/completions reuseview)
install_filled(completion.zsh share/zsh/site-functions _reuseview)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/reuseview)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/reuseview)

set(CPACK_PACKAGE_CONTACT "reuseview maintainers" CACHE STRING "The package's Maintainer field")
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "shows why a C program misses the cache")
set(CPACK_PACKAGE_DESCRIPTION
"reuseview finds the pairs of references between which data is reused only
after it has left the cache, and draws them as arrows over the source. It
compares reports, for code review.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
# dpkg-shlibdeps finds the libraries. The rest is what building a user's program takes.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "clang-${llvm_major}, binutils, libc6-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS valgrind)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gcc, g++, gfortran, jq, libomp-${llvm_major}-dev")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/debian.cmake)
include(CPack)
