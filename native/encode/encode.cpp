#include "encode/encode.h"

#include <algorithm>
#include <bit>

#include "cpu/dense.h"
#include "cpu/field_bands.h"
#include "encode/color_wheel.h"
#include "encode/jpeg.h"
#include "encode/png_filter.h"
#include "encode/quantize.h"

namespace vkof::encode {

namespace {

using cpu::FieldBands;
using cpu::kBandRows;

size_t pixelBytes(const Task& task) {
  switch (task.encoding) {
    case Encoding::flo:
    case Encoding::float32:
      return 8;
    case Encoding::float16:
      return 4;
    case Encoding::pfm:
      return 12;
    case Encoding::kittiRows:
      return 6;
    case Encoding::colorRows:
    case Encoding::colorRgb:
    case Encoding::colorJpeg:
      return 3;
    case Encoding::xyJpegs:
      return 2;
    default:
      return task.cellBytes;
  }
}

// One task, with a band of memory for its converted pixels.
class Encoder {
 public:
  Encoder(const Task& task, std::span<const Sink> files)
      : task_(task), files_(files), band_(pixelBytes(task) * task.width * kBandRows) {}

  size_t run() {
    switch (task_.encoding) {
      case Encoding::flo:
        writeNumbers<float>(toFlo);
        break;
      case Encoding::float32:
        writeNumbers<float>(
            [](const float* vectors, size_t count, float* out) { std::copy_n(vectors, 2 * count, out); });
        break;
      case Encoding::float16:
        writeNumbers<uint16_t>(toHalves);
        break;
      case Encoding::pfm:
        writePfm();
        break;
      case Encoding::kittiRows:
        writeKitti();
        break;
      case Encoding::colorRows:
      case Encoding::colorRgb:
      case Encoding::colorJpeg:
        writeColor();
        break;
      case Encoding::xyJpegs:
        writeXy();
        break;
      case Encoding::items:
      case Encoding::grayRows:
        writeItems();
        break;
      case Encoding::jpeg:
        writeJpeg();
        break;
    }
    return clamped_;
  }

 private:
  [[nodiscard]] FieldBands field() const {
    return {reinterpret_cast<const float*>(task_.cells.data()), task_.width, task_.height, task_.factor};
  }

  [[nodiscard]] int rowsAt(int top) const { return std::min(kBandRows, task_.height - top); }

  // Calls `use(vectors, count, rows)` for each band, from the top.
  template <typename Use>
  void forEachBand(const Use& use) const {
    FieldBands bands = field();
    for (int top = 0; top < task_.height; top += kBandRows) {
      use(bands.rows(top, rowsAt(top)), static_cast<size_t>(task_.width) * rowsAt(top), rowsAt(top));
    }
  }

  // Writes the band's first `pixels`, which hold numbers of `numberBytes` each.
  void writeLittleEndian(size_t pixels, size_t numberBytes) {
    auto* bytes = band_.as<uint8_t>();
    const size_t length = pixels * pixelBytes(task_);
    if constexpr (std::endian::native == std::endian::big) {
      for (size_t at = 0; at < length; at += numberBytes) std::reverse(bytes + at, bytes + at + numberBytes);
    }
    files_[0]({bytes, length});
  }

  template <typename Number, typename Convert>
  void writeNumbers(const Convert& convert) {
    forEachBand([&](const float* vectors, size_t count, int) {
      convert(vectors, count, band_.as<Number>());
      writeLittleEndian(count, sizeof(Number));
    });
  }

  // The bottom row comes first.
  void writePfm() {
    FieldBands bands = field();
    const size_t width = task_.width;
    for (int top = (task_.height - 1) / kBandRows * kBandRows; top >= 0; top -= kBandRows) {
      const int rows = rowsAt(top);
      const float* vectors = bands.rows(top, rows);
      for (int y = 0; y < rows; ++y)
        toPfm(vectors + 2 * width * y, width, band_.as<float>() + 3 * width * (rows - 1 - y));
      writeLittleEndian(width * rows, sizeof(float));
    }
  }

  void writeKitti() {
    PngFilter png(task_.width, pixelBytes(task_), files_[0]);
    forEachBand([&](const float* vectors, size_t count, int rows) {
      clamped_ += toKitti(vectors, count, band_.as<uint16_t>());
      png.addBand(band_.as<uint8_t>(), rows);
    });
  }

  void writeColor() {
    PngFilter png(task_.width, pixelBytes(task_), files_[0]);
    JpegEncoder jpeg(task_.width, task_.height, 3);
    auto* rgb = band_.as<uint8_t>();
    forEachBand([&](const float* vectors, size_t count, int rows) {
      paint(vectors, count, task_.limit, rgb);
      if (task_.encoding == Encoding::colorRows) png.addBand(rgb, rows);
      if (task_.encoding == Encoding::colorJpeg) jpeg.addBand(rgb, rows);
      if (task_.encoding == Encoding::colorRgb) files_[0]({rgb, 3 * count});
    });
    if (task_.encoding == Encoding::colorJpeg) files_[0](jpeg.finish());
  }

  void writeXy() {
    JpegEncoder jpegs[] = {{task_.width, task_.height, 1}, {task_.width, task_.height, 1}};
    auto* planes = band_.as<uint8_t>();
    forEachBand([&](const float* vectors, size_t count, int rows) {
      clamped_ += toBytePlanes(vectors, count, task_.limit, planes, planes + count);
      for (size_t axis = 0; axis < 2; ++axis) jpegs[axis].addBand(planes + axis * count, rows);
    });
    for (size_t axis = 0; axis < 2; ++axis) files_[axis](jpegs[axis].finish());
  }

  template <typename Item>
  void repeatItems(int top) {
    const size_t first = static_cast<size_t>(top / task_.factor) * cpu::divideUp(task_.width, task_.factor);
    const Item* cells = reinterpret_cast<const Item*>(task_.cells.data()) + first;
    cpu::repeatCells(cells, task_.width, rowsAt(top), task_.factor, band_.as<Item>());
  }

  void writeItems() {
    PngFilter png(task_.width, pixelBytes(task_), files_[0]);
    for (int top = 0; top < task_.height; top += kBandRows) {
      if (task_.cellBytes == 1) repeatItems<uint8_t>(top);
      if (task_.cellBytes == 2) repeatItems<uint16_t>(top);
      if (task_.cellBytes == 4) repeatItems<uint32_t>(top);
      if (task_.encoding == Encoding::grayRows)
        png.addBand(band_.as<uint8_t>(), rowsAt(top));
      else
        writeLittleEndian(static_cast<size_t>(task_.width) * rowsAt(top), task_.cellBytes);
    }
  }

  void writeJpeg() {
    JpegEncoder jpeg(task_.width, task_.height, task_.cellBytes);
    const size_t rowBytes = static_cast<size_t>(task_.width) * task_.cellBytes;
    for (int top = 0; top < task_.height; top += kBandRows)
      jpeg.addBand(task_.cells.data() + top * rowBytes, rowsAt(top));
    files_[0](jpeg.finish());
  }

  const Task& task_;
  std::span<const Sink> files_;
  cpu::Block band_;
  size_t clamped_ = 0;
};

}  // namespace

bool isValid(const Task& task) {
  const int size = task.cellBytes;
  const size_t cells =
      static_cast<size_t>(cpu::divideUp(task.width, task.factor)) * cpu::divideUp(task.height, task.factor);
  if (task.cells.size() != cells * size || !std::has_single_bit(static_cast<unsigned>(task.factor))) return false;
  if (task.encoding == Encoding::jpeg) return task.factor == 1 && (size == 1 || size == 3);
  if (task.encoding == Encoding::grayRows) return size == 1;
  if (task.encoding == Encoding::items) return size == 1 || size == 2 || size == 4;
  return size == 2 * sizeof(float) && task.limit > 0;
}

size_t fileBytes(const Task& task) {
  const Encoding encoding = task.encoding;
  if (encoding == Encoding::colorJpeg || encoding == Encoding::xyJpegs || encoding == Encoding::jpeg) return 0;
  const bool isPng =
      encoding == Encoding::kittiRows || encoding == Encoding::colorRows || encoding == Encoding::grayRows;
  return task.header.size() + (pixelBytes(task) * task.width + (isPng ? 1 : 0)) * task.height;
}

size_t encode(const Task& task, std::span<const Sink> files) {
  if (!task.header.empty()) files[0](task.header);
  return Encoder(task, files).run();
}

}  // namespace vkof::encode
