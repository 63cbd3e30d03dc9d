#include <algorithm>
#include <stdexcept>

#include "addon/pool_jobs.h"
#include "addon/result_memory.h"
#include "addon/staging.h"
#include "addon/vulkan_exports.h"
#include "cpu/nearest_known.h"
#include "cpu/vectors.h"
#include "vulkan/resources.h"

namespace vkof::addon {

namespace {

using vulkan::Buffer;
using vulkan::Device;
using vulkan::Image;
using vulkan::Memory;
using vulkan::PhysicalDevice;

vulkan::ImageKind toImageKind(const Napi::Value& value) {
  const auto object = toObject(value);
  return {.format = toEnum<VkFormat>(object.Get("format")),
          .usage = toUint32(object.Get("usage")),
          .opticalFlowUsage = toUint32(object.Get("opticalFlowUsage")),
          .dataGraphUsage = toUint32(object.Get("dataGraphUsage"))};
}

Napi::Value getMaxExtent(Call call) {
  const auto extent = unwrap<PhysicalDevice>(call[0])->maxExtent(toImageKind(call[1]));
  if (!extent) return call.Env().Undefined();
  auto object = Napi::Object::New(call.Env());
  object.Set("width", extent->width);
  object.Set("height", extent->height);
  return object;
}

bool isHalfFormat(const Napi::Value& format) { return toEnum<VkFormat>(format) == VK_FORMAT_R16G16_SFLOAT; }

void writeFrame(Call call) {
  const auto buffer = unwrap<Buffer>(call[0]);
  const cpu::PixelFormat target = toPixelFormat(call[1]);
  const cpu::FrameView frame = toFrame(call[2]);
  const size_t size = cpu::frameBytes(target, frame.width, frame.height, cpu::rowBytes(target, frame.width));
  stageFrame(frame, target, buffer->bytes(0, size).data());
}

Napi::Value writeHint(Call call) {
  const auto buffer = unwrap<Buffer>(call[0]);
  const bool half = isHalfFormat(call[1]);
  const auto columns = static_cast<int>(toInteger(call[2], 1, UINT16_MAX));
  const auto vectors = toFloats(call[3]);
  const size_t rowLength = size_t{2} * columns;
  if (vectors.size() % rowLength != 0 || vectors.size() / rowLength > UINT16_MAX) {
    throw std::invalid_argument("expected whole rows of vectors");
  }
  auto* target = reinterpret_cast<uint16_t*>(buffer->bytes(0, vectors.size() * sizeof(uint16_t)).data());
  const auto write = [buffer, half, columns, vectors, target](const std::atomic<bool>&) -> Finish {
    const bool written = cpu::forEachFilledRow(vectors, columns, [&](int y, std::span<const float> row) {
      uint16_t* out = target + y * row.size();
      if (half) {
        cpu::encodeHalf(row.data(), row.size(), out);
      } else {
        cpu::encodeFixed5(row.data(), row.size(), reinterpret_cast<int16_t*>(out));
      }
    });
    return [written](Napi::Env env) { return Napi::Boolean::New(env, written); };
  };
  return runOnPool(call.Env(), write, call[3]);
}

// Reads run on the thread that waits for the device, so they come after all that was submitted before them.
Napi::Value readBytes(Call call) {
  const auto buffer = unwrap<Buffer>(call[1]);
  const auto source = buffer->bytes(toUint64(call[2]), toUint64(call[3]));
  auto result = newUninitializedBuffer(call.Env(), source.size());
  const auto read = [buffer, source, target = static_cast<uint8_t*>(result.Data())](const std::atomic<bool>&) {
    std::copy(source.begin(), source.end(), target);
    return Finish{};
  };
  return unwrap<Worker>(call[0])->run(call.Env(), read, result);
}

Napi::Value readVectors(Call call) {
  const auto buffer = unwrap<Buffer>(call[1]);
  const bool half = isHalfFormat(call[2]);
  const size_t count = toUint32(call[3]);
  const uint8_t* source = buffer->bytes(0, count * sizeof(uint16_t)).data();
  auto result = newUninitializedArray<float>(call.Env(), count);
  const auto read = [buffer, half, count, source, target = result.Data()](const std::atomic<bool>&) {
    if (half) {
      cpu::decodeHalf(reinterpret_cast<const uint16_t*>(source), count, target);
    } else {
      cpu::decodeFixed5(reinterpret_cast<const int16_t*>(source), count, target);
    }
    return Finish{};
  };
  return unwrap<Worker>(call[0])->run(call.Env(), read, result);
}

}  // namespace

Napi::Object fromRequirements(Napi::Env env, const VkMemoryRequirements& requirements) {
  auto object = Napi::Object::New(env);
  object.Set("size", static_cast<double>(requirements.size));
  object.Set("memoryTypeBits", requirements.memoryTypeBits);
  return object;
}

void defineResourceFunctions(Napi::Object exports) {
  define(exports, "getOptimalTilingFeatures", [](Call call) {
    const uint64_t features = unwrap<PhysicalDevice>(call[0])->optimalTilingFeatures(toEnum<VkFormat>(call[1]));
    return Napi::BigInt::New(call.Env(), features);
  });
  define(exports, "getMaxExtent", getMaxExtent);
  define(exports, "allocateMemory", [](Call call) {
    return wrapNew<Memory>(call.Env(), unwrap<Device>(call[0]), toUint64(call[1]), toUint32(call[2]));
  });

  define(exports, "createImage", [](Call call) {
    const VkExtent2D extent{toUint32(call[2]), toUint32(call[3])};
    return wrapNew<Image>(call.Env(), unwrap<Device>(call[0]), toImageKind(call[1]), extent);
  });
  define(exports, "getImageMemoryRequirements",
         [](Call call) { return fromRequirements(call.Env(), unwrap<Image>(call[0])->requirements()); });
  define(exports, "bindImageMemory", [](Call call) { unwrap<Image>(call[0])->bind(unwrap<Memory>(call[1])); });
  define(exports, "createImageView", [](Call call) {
    const auto chroma = call[1].ToBoolean() ? VK_CHROMA_LOCATION_MIDPOINT : VK_CHROMA_LOCATION_COSITED_EVEN;
    return wrapNew<vulkan::ImageView>(call.Env(), unwrap<Image>(call[0]), chroma);
  });

  define(exports, "createBuffer", [](Call call) {
    return wrapNew<Buffer>(call.Env(), unwrap<Device>(call[0]), toUint64(call[1]), toUint32(call[2]));
  });
  define(exports, "getBufferMemoryRequirements",
         [](Call call) { return fromRequirements(call.Env(), unwrap<Buffer>(call[0])->requirements()); });
  define(exports, "bindBufferMemory", [](Call call) { unwrap<Buffer>(call[0])->bind(unwrap<Memory>(call[1])); });

  define(exports, "writeBytes", [](Call call) {
    const auto source = toBytes(call[2]);
    std::copy(source.begin(), source.end(), unwrap<Buffer>(call[0])->bytes(toUint64(call[1]), source.size()).begin());
  });
  define(exports, "writeFrame", writeFrame);
  define(exports, "writeHint", writeHint);
  define(exports, "readBytes", readBytes);
  define(exports, "readVectors", readVectors);
}

}  // namespace vkof::addon
