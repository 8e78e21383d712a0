if(NOT TARGET terrainguard::terrainguard)
  get_filename_component(_terrainguard "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(terrainguard::terrainguard SHARED IMPORTED)
  # MinGW reads Microsoft's kind of import library too.
  set_target_properties(terrainguard::terrainguard PROPERTIES
    IMPORTED_LOCATION "${_terrainguard}/bin/terrainguard.dll"
    IMPORTED_IMPLIB "${_terrainguard}/lib/terrainguard.lib"
    INTERFACE_INCLUDE_DIRECTORIES "${_terrainguard}/include")
  # Only the C++ wrapper needs C++17, and a project in C alone cannot ask for it.
  if(CMAKE_CXX_COMPILER_LOADED)
    set_property(TARGET terrainguard::terrainguard PROPERTY INTERFACE_COMPILE_FEATURES cxx_std_17)
  endif()
  unset(_terrainguard)
endif()
