# Links the addon to Node-API by delay-loading, so that the host need not be called node.exe.
set(import_library ${PROJECT_BINARY_DIR}/libnode_api.a)
add_custom_command(OUTPUT ${import_library}
  COMMAND ${CMAKE_DLLTOOL} --input-def ${CMAKE_JS_NODELIB_DEF} --output-delaylib ${import_library}
  DEPENDS ${CMAKE_JS_NODELIB_DEF})
target_sources(vk_optical_flow PRIVATE native/platform/mingw_delay_load.cpp ${import_library})
target_link_libraries(vk_optical_flow PRIVATE ${import_library} delayimp)
# Windows has none of GCC's run-time libraries.
target_link_options(vk_optical_flow PRIVATE -static -s)
