# Adapts the build of HiGHS. .cargo/config.toml passes this to CMake as its toolchain file.

# MinGW frees a thread's variables before it runs their destructors (GCC bug 80816), so the destructor of HiGHS's
# scheduler would corrupt the heap whenever a thread that has solved ends. This compiles a copy of that file in which
# the variable has no destructor. Nothing leaks, because src/cover/highs.rs disposes of the scheduler after each solve.
function(terrainguard_keep_highs_from_running_at_thread_exit)
    get_target_property(sources highs SOURCES)
    get_target_property(source_folder highs SOURCE_DIR)
    get_target_property(build_folder highs BINARY_DIR)
    set(file parallel/HighsTaskExecutor.cpp)
    set(handle HighsTaskExecutor::ExecutorHandle)
    file(READ "${source_folder}/${file}" original)
    string(REPLACE
        "static thread_local ${handle} globalExecutorHandle{};"
        "alignas(${handle}) static thread_local unsigned char handleBytes[sizeof(${handle})];
#define globalExecutorHandle (*reinterpret_cast<${handle}*>(handleBytes))"
        mended "${original}")
    if(mended STREQUAL original OR NOT file IN_LIST sources)
        message(FATAL_ERROR "HiGHS's ${file} has changed. Bring packaging/highs.cmake up to date.")
    endif()
    file(WRITE "${build_folder}/${file}" "${mended}")
    list(REMOVE_ITEM sources "${file}")
    set_target_properties(highs PROPERTIES SOURCES "${sources};${build_folder}/${file}")
    set_source_files_properties("${build_folder}/${file}" TARGET_DIRECTORY highs PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# Much of the time for each of HiGHS's files goes to the same headers, so they are compiled in groups. The groups that
# a set cover spends its time in are fully optimised, and the rest only lightly.
function(terrainguard_group_highs)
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

function(terrainguard_adapt_highs)
    get_property(is_adapted GLOBAL PROPERTY TERRAINGUARD_HIGHS_IS_ADAPTED)
    if(is_adapted OR NOT TARGET highs OR MSVC)
        return()
    endif()
    # CMake reads a toolchain file more than once.
    set_property(GLOBAL PROPERTY TERRAINGUARD_HIGHS_IS_ADAPTED ON)
    terrainguard_group_highs()
    if(MINGW)
        terrainguard_keep_highs_from_running_at_thread_exit()
    endif()
endfunction()

if(NOT CMAKE_VERSION VERSION_LESS 3.19)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL terrainguard_adapt_highs)
endif()
