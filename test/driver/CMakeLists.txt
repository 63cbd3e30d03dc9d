# The test driver, its control module for Node, and the client that commits mistakes on purpose. None of it ships.

# Most of it runs once a test, so a quick build matters more than quick code. What runs all the time is optimised.
add_compile_options(-O0)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(engine.cpp listener.cpp PROPERTIES COMPILE_OPTIONS -O1)
# A submission's bookkeeping counts against the product in the benchmarks.
set_source_files_properties(queue.cpp sync.cpp world.cpp PROPERTIES COMPILE_OPTIONS -O3)

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# Compiles a target as one unit. Its twin is never built: it gives clang-tidy a command for each file.
function(add_sources_as_one_unit target)
  target_sources(${target} PRIVATE ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
  add_library(${target}_by_file OBJECT EXCLUDE_FROM_ALL ${ARGN})
  target_compile_definitions(${target}_by_file PRIVATE $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
  target_include_directories(${target}_by_file PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
endfunction()

add_library(vkof_test_driver SHARED)
add_sources_as_one_unit(vkof_test_driver
  arm.cpp arm_queries.cpp commands.cpp control.cpp copies.cpp descriptors.cpp device.cpp engine.cpp icd.cpp instance.cpp
  listener.cpp nv.cpp profiles.cpp queue.cpp report.cpp resources.cpp sync.cpp world.cpp)
target_compile_definitions(vkof_test_driver PRIVATE VK_NO_PROTOTYPES)
target_link_libraries(vkof_test_driver PRIVATE vkof_cpu)
# The loader unloads a driver with its last instance; the counts and settings must outlive that.
target_link_options(vkof_test_driver PRIVATE -Wl,-z,nodelete)
configure_file(icd.json icd.json COPYONLY)
configure_file(listener.json layers/listener.json COPYONLY)

add_library(vkof_test_driver_control MODULE control_addon.cpp)
set_target_properties(vkof_test_driver_control PROPERTIES PREFIX "" OUTPUT_NAME control SUFFIX ".node")
target_include_directories(vkof_test_driver_control SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(vkof_test_driver_control PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS)
target_link_libraries(vkof_test_driver_control PRIVATE vkof_test_driver)

find_library(VULKAN_LOADER vulkan)
if(VULKAN_LOADER)
  add_executable(mistakes)
  add_sources_as_one_unit(mistakes client/main.cpp client/client.cpp client/nv.cpp client/arm.cpp)
  target_link_libraries(mistakes PRIVATE ${VULKAN_LOADER})
endif()
