# Shortens the build of HiGHS. .cargo/config.toml passes this to CMake as its toolchain file.
#
# Much of the time for each of its files goes to the same headers, so they are compiled in groups. The
# groups that a set cover spends its time in are fully optimised, and the rest only lightly.

function(terrainguard_group_highs)
    if(NOT TARGET highs OR MSVC)
        return()
    endif()
    get_target_property(sources highs SOURCES)
    get_target_property(source_folder highs SOURCE_DIR)
    get_target_property(build_folder highs BINARY_DIR)
    set_target_properties(highs PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    foreach(source IN LISTS sources)
        if(source MATCHES "^(simplex|util|parallel)/")
            set(group simplex)
        elseif(source MATCHES "^mip/")
            set(group branching)
        elseif(source MATCHES "^(ipm|pdlp|qpsolver)/")
            set(group other_solvers)
        else()
            set(group rest)
        endif()
        get_filename_component(source "${source}" ABSOLUTE BASE_DIR "${source_folder}")
        set_source_files_properties("${source}" TARGET_DIRECTORY highs PROPERTIES UNITY_GROUP ${group})
    endforeach()
    foreach(group other_solvers rest)
        set_source_files_properties("${build_folder}/CMakeFiles/highs.dir/Unity/unity_${group}_cxx.cxx"
            TARGET_DIRECTORY highs PROPERTIES COMPILE_OPTIONS -O1)
    endforeach()
endfunction()

if(NOT CMAKE_VERSION VERSION_LESS 3.19)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL terrainguard_group_highs)
endif()
