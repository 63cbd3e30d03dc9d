// Usage: mistakes nv|arm [MISTAKE...]. Prints the flow of the middle cell and of the last, and the host's wait in ms.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstring>

#include "client.h"

namespace client {
namespace {

std::vector<std::string> chosen;

constexpr auto kAll = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
constexpr auto kCopy = VK_PIPELINE_STAGE_2_COPY_BIT;
constexpr Dependency kCopyRead{kCopy, VK_ACCESS_2_TRANSFER_READ_BIT};
constexpr Dependency kCopyWrite{kCopy, VK_ACCESS_2_TRANSFER_WRITE_BIT};
constexpr auto kGeneral = VK_IMAGE_LAYOUT_GENERAL;

uint8_t noise(int x, int y) {
  uint32_t hash = x * 0x9E3779B1U ^ y * 0x85EBCA77U;
  hash = (hash ^ hash >> 15) * 0xC2B2AE3DU;
  return hash >> 24;
}

void paint(uint8_t* out, int shiftX, int shiftY) {
  for (int y = 0; y < static_cast<int>(kSide); ++y) {
    for (int x = 0; x < static_cast<int>(kSide); ++x) {
      int sum = 0;
      for (int octave = 1; octave <= 4; ++octave)
        sum += noise((x - shiftX) >> octave, ((y - shiftY) >> octave) + 999 * octave);
      *out++ = sum / 4;
    }
  }
}

void toGeneral(VkCommandBuffer commands, VkImage image, Dependency next) {
  VkImageMemoryBarrier2 change{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, nullptr, 0, 0, next.stage, next.access};
  change.oldLayout = unless("wrong-old-layout", VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
  change.newLayout = kGeneral;
  change.srcQueueFamilyIndex = change.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
  change.image = image;
  change.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
  VkDependencyInfo info{VK_STRUCTURE_TYPE_DEPENDENCY_INFO};
  info.imageMemoryBarrierCount = 1;
  info.pImageMemoryBarriers = &change;
  vkCmdPipelineBarrier2(commands, &info);
}

VkBufferImageCopy wholeImage(VkDeviceSize offset, uint32_t side) {
  return {offset, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {side, side, 1}};
}

void upload(VkCommandBuffer commands, const Buffer& staging, uint32_t frame, const Image& image) {
  const auto region = wholeImage(frame * kSide * kSide, unless("copy-too-large", kSide, kSide + 1));
  vkCmdCopyBufferToImage(commands, staging.buffer, image.image, kGeneral, 1, &region);
}

VkCommandBuffer recordUploads(Context& context, const Flow& flow, const Buffer& staging) {
  VkCommandBuffer commands = context.begin(0);
  toGeneral(commands, flow.input.image, unless("transition-not-visible", kCopyWrite, kCopyRead));
  toGeneral(commands, flow.reference.image, kCopyWrite);
  if (!mistake("output-left-undefined")) toGeneral(commands, flow.output.image, {kAll, 0});
  upload(commands, staging, 0, flow.input);
  if (!mistake("reference-not-uploaded")) upload(commands, staging, 1, flow.reference);
  if (mistake("flow-stage-on-graphics-queue")) barrier(commands, kCopyWrite, {flow.stage, flow.read});
  must(vkEndCommandBuffer(commands));
  return commands;
}

// "copy-first" and "copy-last" are no mistakes by themselves: they add a copy that needs a barrier.
VkCommandBuffer recordFlow(Context& context, const Flow& flow) {
  VkCommandBuffer commands = context.begin(unless("execute-on-graphics-queue", context.flowFamily, 0));
  const VkImageSubresourceLayers color{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageCopy corner{color, {}, color, {}, {1, 1, 1}};
  const auto copyCorner = [&] {
    vkCmdCopyImage(commands, flow.reference.image, kGeneral, flow.input.image, kGeneral, 1, &corner);
  };
  if (mistake("copy-first")) {
    copyCorner();
    const Dependency from = unless("no-src-access", kCopyWrite, {kCopy, 0});
    const Dependency to{unless("access-without-stage", flow.stage, kCopy), unless("no-dst-access", flow.read, 0)};
    if (!mistake("no-barrier")) barrier(commands, from, to);
  }
  if (mistake("execute-after-end")) must(vkEndCommandBuffer(commands));
  flow.record(commands);
  if (mistake("execute-twice")) flow.record(commands);
  if (mistake("copy-last")) {
    if (!mistake("no-barrier"))
      barrier(commands, {unless("access-without-stage", flow.stage, kCopy), flow.write}, kCopyWrite);
    copyCorner();
  }
  if (!mistake("execute-after-end") && !mistake("not-ended")) must(vkEndCommandBuffer(commands));
  return commands;
}

VkCommandBuffer recordDownload(Context& context, const Flow& flow, const Buffer& readback) {
  VkCommandBuffer commands = context.begin(0);
  const auto region = wholeImage(unless("misaligned-copy", 0, 2), kCells);
  vkCmdCopyImageToBuffer(commands, flow.output.image, kGeneral, readback.buffer, 1, &region);
  if (!mistake("no-host-barrier"))
    barrier(commands, kCopyWrite, {VK_PIPELINE_STAGE_2_HOST_BIT, VK_ACCESS_2_HOST_READ_BIT});
  must(vkEndCommandBuffer(commands));
  return commands;
}

VkSemaphoreSubmitInfo at(VkSemaphore semaphore, uint64_t value, VkPipelineStageFlags2 stages) {
  return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value, stages};
}

void submit(const Context& context, uint32_t family, VkCommandBuffer commands, const VkSemaphoreSubmitInfo& wait,
            const VkSemaphoreSubmitInfo& signal) {
  VkQueue queue = nullptr;
  vkGetDeviceQueue(context.device, family, 0, &queue);
  const VkCommandBufferSubmitInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
  const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &wait, 1, &buffer, 1, &signal};
  must(vkQueueSubmit2(queue, 1, &info, nullptr));
}

void printVector(const Flow& flow, const Buffer& readback, uint32_t cell) {
  uint16_t bits[2];
  std::memcpy(bits, readback.bytes + cell * sizeof bits, sizeof bits);
  std::printf("%g %g ", flow.decode(bits[0]), flow.decode(bits[1]));
}

void run(Context& context, const Flow& flow) {
  const Buffer staging = context.makeBuffer(2 * kSide * kSide, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  const Buffer readback =
      context.makeBuffer(8 * kCells * kCells, unless("uncached-readback", VK_MEMORY_PROPERTY_HOST_CACHED_BIT, {}));
  paint(staging.bytes, 0, 0);
  paint(staging.bytes + kSide * kSide, 12, -5);
  VkCommandBuffer uploads = recordUploads(context, flow, staging);
  VkCommandBuffer execute = recordFlow(context, flow);
  VkCommandBuffer download = recordDownload(context, flow, readback);
  flow.afterRecording();

  // Nothing starts until the host opens the gate, so mistakes "in flight" do not depend on timing.
  VkSemaphore gate = context.makeSemaphore();
  VkSemaphore uploaded = context.makeSemaphore();
  VkSemaphore computed = context.makeSemaphore();
  VkSemaphore done = context.makeSemaphore();
  const uint32_t family = context.flowFamily;
  submit(context, 0, uploads, at(gate, 1, kAll), at(uploaded, 1, kAll));
  submit(context, unless("submit-to-wrong-queue", family, 0), execute,
         at(uploaded, 1, unless("wait-at-copy-stage", kAll, kCopy)),
         at(computed, 1, unless("signal-at-copy-stage", kAll, kCopy)));
  submit(context, 0, download, at(computed, unless("download-does-not-wait", 1, 0), kAll), at(done, 1, kAll));
  flow.inFlight();
  if (mistake("overwrite-staging")) ++staging.bytes[0];
  if (mistake("reset-in-flight")) vkResetCommandBuffer(execute, 0);
  const auto start = std::chrono::steady_clock::now();
  const VkSemaphoreSignalInfo open{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, gate, 1};
  must(vkSignalSemaphore(context.device, &open));
  if (mistake("signal-goes-back")) must(vkSignalSemaphore(context.device, &open));

  const VkSemaphore awaited[] = {done, computed};
  const uint64_t values[] = {1, 1};
  const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 2, awaited, values};
  const VkResult waited =
      vkWaitSemaphores(context.device, &wait, unless<uint64_t>("short-wait", UINT64_MAX, 50'000'000));
  must(waited == VK_TIMEOUT ? VK_ERROR_UNKNOWN : waited);
  const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - start;
  const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, readback.memory, 0, VK_WHOLE_SIZE};
  if (!mistake("no-invalidate")) must(vkInvalidateMappedMemoryRanges(context.device, 1, &range));
  printVector(flow, readback, kCells * kCells / 2 + kCells / 2 - 1);
  printVector(flow, readback, kCells * kCells - 1);
  std::printf("%g\n", elapsed.count());
}

}  // namespace

bool mistake(const std::string& name) { return std::find(chosen.begin(), chosen.end(), name) != chosen.end(); }

std::optional<uint32_t> wrongValue(const std::string& name) {
  for (const std::string& choice : chosen) {
    if (choice.starts_with(name + '=')) return std::stoul(choice.substr(name.size() + 1));
  }
  return std::nullopt;
}

}  // namespace client

int main(int count, char** arguments) try {
  client::chosen.assign(arguments + 1, arguments + count);
  client::Context context;
  try {
    client::run(context, client::mistake("arm") ? client::setUpArm(context) : client::setUpNv(context));
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
  }
  if (!client::mistake("exit-without-clean-up")) context.destroyAll();
  return 0;
} catch (const std::exception& error) {
  std::printf("%s\n", error.what());
  return 1;
}
