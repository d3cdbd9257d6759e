cmake_minimum_required(VERSION 3.20)
project(irmrta_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(service_msgs REQUIRED)

# The ROS 2 wheels list include directories of the machine that built them, and CMake refuses those.
foreach(dependency action_msgs builtin_interfaces service_msgs unique_identifier_msgs)
  set(target ${dependency}::${dependency}__rosidl_generator_py)
  if(TARGET ${target})
    get_target_property(listed ${target} INTERFACE_INCLUDE_DIRECTORIES)
    set(present "")
    foreach(directory ${listed})
      if(EXISTS "${directory}")
        list(APPEND present "${directory}")
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${present}")
  endif()
endforeach()

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces)

# Each interface has a source file for each type support, and most of the time goes into the headers
# that these share. So each library's files are compiled as a few large ones.
foreach(library generator_py typesupport_c typesupport_cpp typesupport_fastrtps_c
    typesupport_fastrtps_cpp typesupport_introspection_c)
  if(TARGET ${PROJECT_NAME}__rosidl_${library})
    set_target_properties(${PROJECT_NAME}__rosidl_${library} PROPERTIES
      UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 32)
  endif()
endforeach()
# These files use templates before the next ones specialise them, and so can share only the headers.
if(TARGET ${PROJECT_NAME}__rosidl_typesupport_introspection_cpp)
  target_precompile_headers(${PROJECT_NAME}__rosidl_typesupport_introspection_cpp PRIVATE
    <algorithm> <array> <memory> <stdexcept> <string> <vector>)
endif()

option(PYTHON_ONLY "Do not optimise the libraries that only C++ nodes load" OFF)
if(PYTHON_ONLY)
  foreach(library typesupport_cpp typesupport_fastrtps_cpp typesupport_introspection_cpp)
    target_compile_options(${PROJECT_NAME}__rosidl_${library} PRIVATE -O0)
  endforeach()
endif()

# Python's and NumPy's headers may lie in a virtual environment inside the checkout. CMake refuses
# to export such paths, and no dependent package needs them.
set(target ${PROJECT_NAME}__rosidl_generator_py)
set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")

# rosidl owns the top-level Python package, so ours go inside it as subpackages.
ament_get_python_install_dir(python_dir)
file(GLOB subpackages CONFIGURE_DEPENDS ${PROJECT_NAME}/*/__init__.py)
list(TRANSFORM subpackages REPLACE "/__init__.py$" "")
install(DIRECTORY ${subpackages} DESTINATION "${python_dir}/${PROJECT_NAME}"
  PATTERN "__pycache__" EXCLUDE)

# One script serves every executable: it runs the verb that it is named after.
foreach(executable allocator supervisor simulator site_simulator fleet_bridge console irmrta)
  install(PROGRAMS scripts/irmrta DESTINATION lib/${PROJECT_NAME} RENAME ${executable})
endforeach()
install(PROGRAMS scripts/irmrta DESTINATION bin)
install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE)

if(BUILD_TESTING)
  # The other folders need tools that rosdep lacks; `make test` runs those too.
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  foreach(folder capture cli core dispatch editing files fleet habits maps nodes paper
      planning processes reports sites supervision system)
    set(results "${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/${folder}.xunit.xml")
    ament_add_test(${folder} RESULT_FILE "${results}" TIMEOUT 1800
      COMMAND "${Python3_EXECUTABLE}" -m pytest "${PROJECT_SOURCE_DIR}/test/${folder}"
        -p no:cacheprovider "--junit-xml=${results}"
      WORKING_DIRECTORY "${PROJECT_BINARY_DIR}")
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
