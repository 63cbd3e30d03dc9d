#include "addon/vulkan_exports.h"
#include "vulkan/submission.h"

namespace vkof::addon {

namespace {

using vulkan::Buffer;
using vulkan::CommandBuffer;
using vulkan::Device;
using vulkan::Image;
using vulkan::Submission;

template <typename Barrier>
Barrier toBarrier(VkStructureType type, const Napi::Value& value) {
  const auto object = toObject(value);
  return {.sType = type,
          .srcStageMask = toUint64(object.Get("srcStageMask")),
          .srcAccessMask = toUint64(object.Get("srcAccessMask")),
          .dstStageMask = toUint64(object.Get("dstStageMask")),
          .dstAccessMask = toUint64(object.Get("dstAccessMask"))};
}

void pipelineBarrier(Call call) {
  const auto commands = unwrap<CommandBuffer>(call[0]);
  const auto toMemoryBarrier = [](const Napi::Value& value) {
    return toBarrier<VkMemoryBarrier2>(VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, value);
  };
  const auto toBufferBarrier = [&](const Napi::Value& value) {
    auto barrier = toBarrier<VkBufferMemoryBarrier2>(VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, value);
    const auto buffer = unwrap<Buffer>(toObject(value).Get("buffer"));
    commands->keep(buffer);
    barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    barrier.buffer = buffer->handle();
    barrier.size = VK_WHOLE_SIZE;
    return barrier;
  };
  const auto toImageBarrier = [&](const Napi::Value& value) {
    auto barrier = toBarrier<VkImageMemoryBarrier2>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, value);
    const auto object = toObject(value);
    const auto image = unwrap<Image>(object.Get("image"));
    commands->keep(image);
    barrier.oldLayout = toEnum<VkImageLayout>(object.Get("oldLayout"));
    barrier.newLayout = toEnum<VkImageLayout>(object.Get("newLayout"));
    barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    barrier.image = image->handle();
    barrier.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    return barrier;
  };
  commands->pipelineBarrier(
      {toVector(call[1], toMemoryBarrier), toVector(call[2], toBufferBarrier), toVector(call[3], toImageBarrier)});
}

vulkan::SemaphoreUse toSemaphoreUse(const Napi::Value& value) {
  const auto object = toObject(value);
  return {unwrap<vulkan::Semaphore>(object.Get("semaphore")), toUint64(object.Get("value")),
          toUint64(object.Get("stageMask"))};
}

vulkan::Batch toBatch(const Napi::Value& value) {
  const auto object = toObject(value);
  return {.family = toUint32(object.Get("family")),
          .queueIndex = toUint32(object.Get("queueIndex")),
          .waits = toVector(object.Get("waits"), toSemaphoreUse),
          .commandBuffers = toVector(object.Get("commandBuffers"), unwrap<CommandBuffer>),
          .signals = toVector(object.Get("signals"), toSemaphoreUse)};
}

Work waitFor(std::shared_ptr<Submission> submission, uint32_t timeoutMs) {
  return [submission = std::move(submission), timeoutMs](const std::atomic<bool>& stopping) {
    submission->wait(std::chrono::milliseconds(timeoutMs), stopping);
    return Finish{};
  };
}

Napi::Value submit(Call call) {
  const auto waiter = unwrap<Worker>(call[0]);
  const uint32_t timeoutMs = toUint32(call[3]);
  auto submission = std::make_shared<Submission>(unwrap<Device>(call[1]), toVector(call[2], toBatch));
  return waiter->run(call.Env(), waitFor(std::move(submission), timeoutMs));
}

// When each step of the last submission ends. The device owns the semaphores.
struct StepSequence {
  std::shared_ptr<Device> device;
  std::vector<vulkan::Progress> ends;
  std::exception_ptr failure;
};

Napi::Value submitSteps(Call call) {
  const auto waiter = unwrap<Worker>(call[0]);
  const auto sequence = unwrap<StepSequence>(call[1]);
  const uint32_t timeoutMs = toUint32(call[2]);
  // Scripts hear of a failure only later, and work that they send meanwhile would rely on steps that never ran.
  if (const auto failure = sequence->failure) {
    return waiter->run(call.Env(), [failure](const std::atomic<bool>&) -> Finish { std::rethrow_exception(failure); });
  }
  std::vector<vulkan::Batch> batches;
  for (size_t at = 3; at < call.Length();) {
    vulkan::Batch& batch = batches.emplace_back();
    batch.family = toUint32(call[at++]);
    batch.queueIndex = toUint32(call[at++]);
    if (call[at++].ToBoolean() && batches.size() < sequence->ends.size()) batch.after = sequence->ends[batches.size()];
    for (; at < call.Length() && call[at].IsExternal(); ++at)
      batch.commandBuffers.push_back(unwrap<CommandBuffer>(call[at]));
  }
  auto submission = std::make_shared<Submission>(sequence->device, std::move(batches));
  sequence->ends = submission->ends();
  sequence->failure = submission->failure();
  // The reading of its results comes next.
  return waiter->runBeforeNext(call.Env(), waitFor(std::move(submission), timeoutMs));
}

}  // namespace

void defineCommandFunctions(Napi::Object exports) {
  define(exports, "createCommandPool", [](Call call) {
    return wrapNew<vulkan::CommandPool>(call.Env(), unwrap<Device>(call[0]), toUint32(call[1]));
  });
  define(exports, "allocateCommandBuffer",
         [](Call call) { return wrapNew<CommandBuffer>(call.Env(), unwrap<vulkan::CommandPool>(call[0])); });
  define(exports, "beginCommandBuffer", [](Call call) { unwrap<CommandBuffer>(call[0])->begin(); });
  define(exports, "endCommandBuffer", [](Call call) { unwrap<CommandBuffer>(call[0])->end(); });
  define(exports, "cmdPipelineBarrier", pipelineBarrier);
  define(exports, "cmdCopyBufferToImage", [](Call call) {
    unwrap<CommandBuffer>(call[0])->copy(unwrap<Buffer>(call[1]), unwrap<Image>(call[2]),
                                         toEnum<VkImageLayout>(call[3]));
  });
  define(exports, "cmdCopyImageToBuffer", [](Call call) {
    unwrap<CommandBuffer>(call[0])->copy(unwrap<Image>(call[1]), toEnum<VkImageLayout>(call[2]),
                                         unwrap<Buffer>(call[3]));
  });
  define(exports, "cmdCopyImage", [](Call call) {
    unwrap<CommandBuffer>(call[0])->copy(unwrap<Image>(call[1]), toEnum<VkImageLayout>(call[2]), unwrap<Image>(call[3]),
                                         toEnum<VkImageLayout>(call[4]));
  });

  define(exports, "createSemaphore",
         [](Call call) { return wrapNew<vulkan::Semaphore>(call.Env(), unwrap<Device>(call[0]), toUint64(call[1])); });
  define(exports, "createWaiter", [](Call call) { return wrap(call.Env(), Worker::start(call.Env())); });
  define(exports, "submit", submit);
  define(exports, "createStepSequence", [](Call call) {
    return wrapNew<StepSequence>(call.Env(), StepSequence{unwrap<Device>(call[0]), {}, {}});
  });
  define(exports, "submitSteps", submitSteps);
}

}  // namespace vkof::addon
