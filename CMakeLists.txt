cmake_minimum_required(VERSION 3.21)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(rsimex VERSION ${version} LANGUAGES C)

include(CheckLanguage)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

find_program(RSIMEX_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
set(RSIMEX_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  set(has_fortran ON)
endif()
option(RSIMEX_FORTRAN "Build the Fortran bindings" ${has_fortran})
option(RSIMEX_MPI "Build the library for MPI hosts" OFF)
option(RSIMEX_COMMANDS "Build the rsimex command, and the adapter where preCICE is found" ${PROJECT_IS_TOP_LEVEL})
set(cargo_options --release --locked --target-dir "${RSIMEX_CARGO_TARGET_DIR}")
if(RSIMEX_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  set(mpi_environment "MPICC=${MPI_C_COMPILER}")
  set(mpi_feature --features mpi)
endif()

# The SONAME is given here and not in build.rs, so that cargo's own librsimex.so needs no link beside it.
set(stem ${CMAKE_SHARED_LIBRARY_PREFIX}rsimex)
set(link_name ${stem}${CMAKE_SHARED_LIBRARY_SUFFIX})
if(APPLE)
  set(soname ${stem}.${PROJECT_VERSION_MAJOR}${CMAKE_SHARED_LIBRARY_SUFFIX})
  set(real_name ${stem}.${PROJECT_VERSION}${CMAKE_SHARED_LIBRARY_SUFFIX})
  set(recorded_name @rpath/${soname})
  set(name_option -Wl,-install_name,${recorded_name})
elseif(CMAKE_SHARED_LIBRARY_SONAME_C_FLAG)
  set(soname ${link_name}.${PROJECT_VERSION_MAJOR})
  set(real_name ${link_name}.${PROJECT_VERSION})
  set(recorded_name ${soname})
  set(name_option ${CMAKE_SHARED_LIBRARY_SONAME_C_FLAG}${soname})
else()
  message(FATAL_ERROR "This project installs only where shared libraries record their names. Use cargo build.")
endif()
set(built "${PROJECT_BINARY_DIR}/lib")
file(MAKE_DIRECTORY "${built}")
add_custom_target(rsimex_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env ${mpi_environment}
          "${RSIMEX_CARGO}" rustc ${cargo_options} --package rsimex --lib ${mpi_feature} -- -C link-arg=${name_option}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different
          "${RSIMEX_CARGO_TARGET_DIR}/release/${link_name}" "${built}/${real_name}"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${real_name} "${built}/${soname}"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} "${built}/${link_name}"
  BYPRODUCTS "${built}/${real_name}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

add_library(rsimex::rsimex SHARED IMPORTED GLOBAL)
set_target_properties(rsimex::rsimex PROPERTIES
  IMPORTED_LOCATION "${built}/${real_name}"
  IMPORTED_SONAME ${recorded_name}
  INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
add_dependencies(rsimex::rsimex rsimex_cargo)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/rsimex)
install(FILES "${built}/${real_name}" "${built}/${soname}" "${built}/${link_name}" TYPE LIB)
install(FILES include/rsimex.h include/rsimex.hpp include/rsimex_mpi.h TYPE INCLUDE)

if(RSIMEX_COMMANDS)
  set(programs "${PROJECT_BINARY_DIR}/bin/rsimex")
  set(packages --package rsimex-cli)
  find_library(RSIMEX_PRECICE NAMES libprecice${CMAKE_SHARED_LIBRARY_SUFFIX}.3 libprecice.3${CMAKE_SHARED_LIBRARY_SUFFIX}
    HINTS "${precice_DIR}/../.." "${precice_ROOT}/lib")
  if(RSIMEX_PRECICE)
    cmake_path(GET RSIMEX_PRECICE PARENT_PATH precice_folder)
    list(APPEND programs "${PROJECT_BINARY_DIR}/bin/rsimex-precice")
    list(APPEND packages --package rsimex-precice)
  else()
    message(STATUS "preCICE 3 was not found, so its adapter is not built")
  endif()
  list(TRANSFORM programs REPLACE "^.*/" "${RSIMEX_CARGO_TARGET_DIR}/release/" OUTPUT_VARIABLE compiled)
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  add_custom_target(rsimex_commands ALL
    COMMAND "${CMAKE_COMMAND}" -E env "PRECICE_LIBRARY_DIR=${precice_folder}" ${mpi_environment}
            "${RSIMEX_CARGO}" build ${cargo_options} ${packages} ${mpi_feature}
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different ${compiled} "${PROJECT_BINARY_DIR}/bin"
    BYPRODUCTS ${programs}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)
  # Both write cargo's librsimex.so, so they take turns.
  add_dependencies(rsimex_commands rsimex_cargo)
  install(PROGRAMS ${programs} TYPE BIN)
  install(DIRECTORY examples/cases DESTINATION ${CMAKE_INSTALL_DATADIR}/rsimex)
endif()

# Module files are tied to one compiler, so hosts with another compile these sources themselves.
set(fortran_sources bindings/fortran/rsimex_c.f90 bindings/fortran/rsimex.f90 bindings/fortran/rsimex_f77.f90)
install(FILES ${fortran_sources} DESTINATION ${CMAKE_INSTALL_DATADIR}/rsimex/fortran)
if(RSIMEX_FORTRAN)
  enable_language(Fortran)
  add_library(rsimex_fortran SHARED ${fortran_sources})
  add_library(rsimex::fortran ALIAS rsimex_fortran)
  set(modules "${PROJECT_BINARY_DIR}/modules")
  set_target_properties(rsimex_fortran PROPERTIES
    EXPORT_NAME fortran VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
    Fortran_MODULE_DIRECTORY "${modules}" INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
  target_include_directories(rsimex_fortran PUBLIC "$<BUILD_INTERFACE:${modules}>")
  target_link_libraries(rsimex_fortran PUBLIC rsimex::rsimex)
  install(TARGETS rsimex_fortran EXPORT fortran INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(FILES "${modules}/rsimex.mod" "${modules}/rsimex_c.mod" TYPE INCLUDE)
  install(EXPORT fortran NAMESPACE rsimex:: FILE rsimex-fortran.cmake DESTINATION ${package_dir})
endif()

configure_package_config_file(cmake/rsimex-config.cmake.in rsimex-config.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(rsimex-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/rsimex-config.cmake" "${PROJECT_BINARY_DIR}/rsimex-config-version.cmake"
  DESTINATION ${package_dir})

file(RELATIVE_PATH pkgconfig_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/rsimex.pc.in rsimex.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/rsimex.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
