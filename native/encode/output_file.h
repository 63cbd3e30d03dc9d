#pragma once

#include <cstdint>
#include <string>

#include "encode/sink.h"

// The common case of writing, without the event loop. On any trouble these throw FileTrouble and leave nothing behind.
// The caller then writes the file through Node.js, which knows about links and devices, and has words for each error.
namespace vkof::encode {

struct FileTrouble {};

// Where a file goes. Paths are UTF-8 on Windows, and the system's own bytes elsewhere.
struct Target {
  std::string path;
  // A new file has this name until it is whole. Empty for a write into a file that exists.
  std::string temporary;
  int64_t offset = 0;
};

class OutputFile {
 public:
  // Refuses to replace anything.
  explicit OutputFile(const Target& target);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(Bytes bytes);
  // Closes the file, and gives a new one its name.
  void commit();

 private:
  const Target& target_;
  int descriptor_ = -1;
  bool committed_ = false;
};

}  // namespace vkof::encode
