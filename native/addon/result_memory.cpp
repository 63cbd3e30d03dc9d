#include "addon/result_memory.h"

#include <cstdint>
#include <functional>

#include "addon/environment.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace vkof::addon {

namespace {

// Fresh memory must be faulted in, which comes cheaper in huge pages.
void preferHugePages([[maybe_unused]] uint8_t* data, [[maybe_unused]] size_t bytes) {
#ifdef __linux__
  constexpr size_t kHugePage = size_t{2} << 20;
  const size_t lead = (kHugePage - reinterpret_cast<uintptr_t>(data) % kHugePage) % kHugePage;
  if (bytes >= lead + kHugePage) madvise(data + lead, (bytes - lead) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

// Other blocks are mapped one by one, or belong to a worker thread.
bool isInMainHeap([[maybe_unused]] const void* data) {
#ifdef __GLIBC__
  return std::less<const void*>()(data, sbrk(0));
#else
  return false;
#endif
}

}  // namespace

void SpareBuffers::add(Napi::ArrayBuffer buffer) {
  std::erase_if(spares_, [&](const Spare& spare) {
    const Napi::ArrayBuffer known = spare.buffer.Value();
    return known.IsEmpty() || known.StrictEquals(buffer);
  });
  spares_.push_back({buffer.ByteLength(), Napi::Weak(buffer)});
}

Napi::ArrayBuffer SpareBuffers::take(size_t bytes) {
  // The newest is the likeliest to be in the cache.
  for (auto spare = spares_.end(); spare != spares_.begin();) {
    if ((--spare)->bytes != bytes) continue;
    Napi::ArrayBuffer buffer = spare->buffer.Value();
    spare = spares_.erase(spare);
    if (!buffer.IsEmpty() && buffer.ByteLength() == bytes) return buffer;
  }
  return {};
}

void TrimGuard::keepAbove(const void* result, size_t bytes) {
  constexpr size_t kWorthKeeping = size_t{1} << 18;
  // Starting again now and then lets the heap shrink after a peak.
  constexpr int kMostResults = 512;
  // glibc would put a smaller one aside when it is freed, and still not trim.
  constexpr size_t kGuardBytes = 4096;
  if (bytes < kWorthKeeping) return;
  results_ = (results_ + 1) % kMostResults;
  if (results_ == 0) block_.reset();
  const std::less<const void*> below;
  if (!isInMainHeap(result) || below(result, block_.get())) return;
  // If the heap had to grow for the result, a second block of its size comes from the top too. It shrinks in place.
  void* next = std::malloc(bytes);
  void* shrunk = isInMainHeap(next) && below(result, next) ? std::realloc(next, kGuardBytes) : nullptr;
  if (shrunk != nullptr) {
    block_.reset(shrunk);
  } else {
    std::free(next);
  }
}

Napi::ArrayBuffer newUninitializedBuffer(Napi::Env env, size_t bytes) {
  if (const auto spare = Environment::of(env).spareBuffers().take(bytes); !spare.IsEmpty()) return spare;
  // A Buffer from Node-API is never pooled, so its ArrayBuffer holds nothing else.
  const auto buffer = Napi::Buffer<uint8_t>::New(env, bytes);
  preferHugePages(buffer.Data(), bytes);
  if (const auto guard = Environment::of(env).trimGuard().lock()) guard->keepAbove(buffer.Data(), bytes);
  return buffer.ArrayBuffer();
}

}  // namespace vkof::addon
