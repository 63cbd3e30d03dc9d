#include "encode/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <utility>

#ifdef _WIN32
#include <io.h>
#include <windows.h>
#else
#include <unistd.h>
#endif

namespace vkof::encode {

namespace {

#ifdef _WIN32
std::wstring widen(const std::string& path) {
  std::wstring wide(path.size(), L'\0');
  const int size = static_cast<int>(path.size());
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, path.data(), size, wide.data(), size));
  return wide;
}

bool exists(const std::string& path) { return GetFileAttributesW(widen(path).c_str()) != INVALID_FILE_ATTRIBUTES; }
int openFile(const std::string& path, int flags) {
  return _wopen(widen(path).c_str(), flags | O_WRONLY | O_BINARY | O_NOINHERIT, _S_IREAD | _S_IWRITE);
}
bool seek(int file, int64_t offset) { return _lseeki64(file, offset, SEEK_SET) == offset; }
int64_t writeSome(int file, Bytes bytes) { return _write(file, bytes.data(), static_cast<unsigned>(bytes.size())); }
bool closeFile(int file) { return _close(file) == 0; }
bool renameFile(const std::string& from, const std::string& to) {
  return MoveFileExW(widen(from).c_str(), widen(to).c_str(), 0) != 0;
}
void removeFile(const std::string& path) { DeleteFileW(widen(path).c_str()); }
#else
bool exists(const std::string& path) {
  struct stat status = {};
  return lstat(path.c_str(), &status) == 0;
}
int openFile(const std::string& path, int flags) { return open(path.c_str(), flags | O_WRONLY | O_CLOEXEC, 0666); }
bool seek(int file, int64_t offset) { return lseek(file, offset, SEEK_SET) == offset; }
int64_t writeSome(int file, Bytes bytes) { return ::write(file, bytes.data(), bytes.size()); }
bool closeFile(int file) { return close(file) == 0; }
bool renameFile(const std::string& from, const std::string& to) { return std::rename(from.c_str(), to.c_str()) == 0; }
void removeFile(const std::string& path) { unlink(path.c_str()); }
#endif

}  // namespace

OutputFile::OutputFile(const Target& target) : target_(target) {
  const bool isNew = !target.temporary.empty();
  if (isNew && exists(target.path)) throw FileTrouble();
  descriptor_ = isNew ? openFile(target.temporary, O_CREAT | O_EXCL) : openFile(target.path, 0);
  if (descriptor_ < 0) throw FileTrouble();
  if (isNew || seek(descriptor_, target.offset)) return;
  closeFile(descriptor_);
  throw FileTrouble();
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) closeFile(descriptor_);
  if (!committed_ && !target_.temporary.empty()) removeFile(target_.temporary);
}

void OutputFile::write(Bytes bytes) {
  while (!bytes.empty()) {
    const int64_t written = writeSome(descriptor_, bytes);
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) throw FileTrouble();
    bytes = bytes.subspan(static_cast<size_t>(written));
  }
}

void OutputFile::commit() {
  // A network file system may report a full disk only now.
  if (!closeFile(std::exchange(descriptor_, -1))) throw FileTrouble();
  if (!target_.temporary.empty() && !renameFile(target_.temporary, target_.path)) throw FileTrouble();
  committed_ = true;
}

}  // namespace vkof::encode
