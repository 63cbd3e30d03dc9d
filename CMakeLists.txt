# The development build (the addon, the test driver, sanitizers) and the cross-build for Windows. binding.gyp builds
# for installs and the other prebuilds. Keep the two files' optimisation and floating-point flags the same.
cmake_minimum_required(VERSION 3.18)
project(vk_optical_flow CXX)

option(VKOF_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_package(Threads REQUIRED)

if(MSVC)
  add_compile_options(/W3 /EHsc /permissive- /bigobj /utf-8 /Zc:preprocessor /fp:precise)
else()
  # Fused multiply-adds round differently, and no result may depend on the instruction set.
  add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -fno-math-errno -ffp-contract=off)
endif()
if(WIN32)
  add_compile_definitions(NOMINMAX)
endif()
if(VKOF_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1 -O1)
  add_link_options(-fsanitize=address,undefined)
endif()

# The estimator is a library of its own, as the test driver links it too.
file(GLOB_RECURSE cpu_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} native/cpu/*.cpp)
file(GLOB_RECURSE addon_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} native/*.cpp)
list(FILTER addon_sources EXCLUDE REGEX "^native/(cpu|platform)/")

add_library(vkof_cpu STATIC ${cpu_sources})
target_include_directories(vkof_cpu PUBLIC native)
target_link_libraries(vkof_cpu PUBLIC Threads::Threads)
if(MSVC AND CMAKE_CXX_COMPILER_ARCHITECTURE_ID STREQUAL "x64")
  set_source_files_properties(native/cpu/kernels/avx2.cpp PROPERTIES COMPILE_OPTIONS /arch:AVX2)
  set_source_files_properties(native/cpu/kernels/avx512.cpp PROPERTIES COMPILE_OPTIONS /arch:AVX512)
endif()

add_library(vk_optical_flow MODULE ${addon_sources} ${CMAKE_JS_SRC})
set_target_properties(vk_optical_flow PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(vk_optical_flow SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(vk_optical_flow PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_libraries(vk_optical_flow PRIVATE vkof_cpu ${CMAKE_JS_LIB} ${CMAKE_DL_LIBS})
if(WIN32)
  target_sources(vk_optical_flow PRIVATE native/platform/windows_pin.cpp)
endif()
if(MINGW)
  include(scripts/mingw/node-api.cmake)
elseif(MSVC)
  # cmake-js names Node-API's import library and gives the delay-load hook, but leaves making and using them to us.
  execute_process(COMMAND ${CMAKE_AR} /nologo /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
    /machine:${CMAKE_CXX_COMPILER_ARCHITECTURE_ID})
  target_link_options(vk_optical_flow PRIVATE /DELAYLOAD:NODE.EXE)
  target_link_libraries(vk_optical_flow PRIVATE delayimp)
elseif(APPLE)
  target_link_options(vk_optical_flow PRIVATE -undefined dynamic_lookup)
else()
  # A worker thread that ends would otherwise unload code that finalizers and other threads still need.
  target_link_options(vk_optical_flow PRIVATE -Wl,-z,nodelete)
endif()

# node-gyp-build looks here. A sanitized addon is loaded only by name, as it needs the sanitizers preloaded.
if(NOT VKOF_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  add_custom_target(place_addon ALL
    COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_SOURCE_DIR}/build/Release
    COMMAND ${CMAKE_COMMAND} -E copy_if_different $<TARGET_FILE:vk_optical_flow> ${PROJECT_SOURCE_DIR}/build/Release)
  add_dependencies(place_addon vk_optical_flow)
endif()

find_path(VULKAN_HEADERS vulkan/vk_icd.h)
if(VULKAN_HEADERS AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_subdirectory(test/driver)
endif()
