// Takes the noise out of a flow, and keeps its slopes and edges. Each pixel moves towards the middle of pairs of
// neighbours on opposite sides of it. A pair counts for little if that middle is far from the pixel's own motion.

VKOF_INLINE Motions denoisedAt(const DenoiseJob& job, int x, int y) {
  // A pair that is off by this many pixels counts for a quarter.
  constexpr float kBend = 0.12F;
  constexpr float kOwnWeight = 0.78F;
  const Motions own = load(job.flow, x, y);
  const float middle = static_cast<float>(job.flow.x.width - 1) / 2;
  const Mask hasBothSides = abs(countFrom(x) - middle) < middle + 0.5F - static_cast<float>(job.spacing);
  Motions sum{0.0F, 0.0F};
  Floats total = kOwnWeight;
  VKOF_UNROLL
  for (const auto& axis : kFourAxes) {
    const int right = axis[0] * job.spacing;
    const int down = axis[1] * job.spacing;
    if (y < std::abs(down) || y + std::abs(down) >= job.flow.x.height) continue;
    Motions bend = (load(job.flow, x + right, y + down) + load(job.flow, x - right, y - down)) * 0.5F - own;
    if (right != 0) bend = select(hasBothSides, bend, {0.0F, 0.0F});
    const Floats weight = square(roughInverse(dot(bend, bend) * (1 / (kBend * kBend)) + 1.0F));
    sum = sum + bend * weight;
    total = total + weight;
  }
  return own + sum * (Floats(1.0F) / total);
}

void denoise(const DenoiseJob& job, Rows rows) {
  const int width = job.flow.x.width;
  for (int y = rows.begin; y < rows.end; ++y) {
    if (job.pairs == nullptr) {
      for (int x = 0; x < width; x += kLanes) store(job.result, x, y, denoisedAt(job, x, y));
      continue;
    }
    float* out = job.pairs + static_cast<size_t>(y) * width * 2;
    for (int x = 0; x < width; x += kLanes, out += 2 * kLanes) {
      const Motions motion = denoisedAt(job, x, y) * job.pairScale;
      float spare[2 * kLanes];
      const bool whole = x + kLanes <= width;
      storeZipped(whole ? out : spare, motion.x, motion.y);
      if (!whole) std::memcpy(out, spare, sizeof(float) * 2 * (width - x));
    }
  }
}
