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

// Other blocks are mapped one by one, and keeping one would save nothing.
bool isInMainHeap([[maybe_unused]] void* data) {
#ifdef __GLIBC__
  return std::less<>()(data, sbrk(0));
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

void HighestResult::consider(Napi::ArrayBuffer buffer) {
  constexpr size_t kWorthKeeping = size_t{1} << 18;
  // Starting again now and then lets the heap shrink after a peak.
  constexpr int kMostConsidered = 512;
  if (buffer.ByteLength() < kWorthKeeping) return;
  considered_ = (considered_ + 1) % kMostConsidered;
  if (considered_ == 0) highest_.Reset();
  // A buffer that was transferred has no data, so any other takes its place.
  const bool isHigher = highest_.IsEmpty() || std::less<>()(highest_.Value().Data(), buffer.Data());
  if (isHigher && isInMainHeap(buffer.Data())) highest_ = Napi::Persistent(buffer);
}

Napi::ArrayBuffer newUninitializedBuffer(Napi::Env env, size_t bytes) {
  if (const auto spare = Environment::of(env).spareBuffers().take(bytes); !spare.IsEmpty()) return spare;
  // A Buffer from Node-API is never pooled, so its ArrayBuffer holds nothing else.
  const auto buffer = Napi::Buffer<uint8_t>::New(env, bytes);
  preferHugePages(buffer.Data(), bytes);
  if (const auto highest = Environment::of(env).highestResult().lock()) highest->consider(buffer.ArrayBuffer());
  return buffer.ArrayBuffer();
}

}  // namespace vkof::addon
