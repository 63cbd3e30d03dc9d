"""OpenCV's DIS as a server: one JSON request a line in, one JSON answer a line out."""

import json
import sys
import time

import cv2
import numpy

PRESETS = {
    "ultrafast": cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST,
    "fast": cv2.DISOPTICAL_FLOW_PRESET_FAST,
    "medium": cv2.DISOPTICAL_FLOW_PRESET_MEDIUM,
}
# Kept between rounds, as our sessions are, so that neither side is timed while it allocates.
KEPT = {name: cv2.DISOpticalFlow_create(preset) for name, preset in PRESETS.items()}


def time_pairs(preset: str, path: str, width: int, height: int) -> float:
    """The mean milliseconds for a pair, over a file of raw gray frames taken two at a time."""
    pairs = numpy.fromfile(path, numpy.uint8).reshape(-1, 2, height, width)
    start = time.perf_counter()
    for first, second in pairs:
        KEPT[preset].calc(first, second, None)
    return (time.perf_counter() - start) * 1000 / len(pairs)


def write_flow(preset: str, first: str, second: str, output: str) -> bool:
    frames = [cv2.cvtColor(cv2.imread(path), cv2.COLOR_BGR2GRAY) for path in (first, second)]
    return cv2.writeOpticalFlow(output, cv2.DISOpticalFlow_create(PRESETS[preset]).calc(*frames, None))


if __name__ == "__main__":
    for line in sys.stdin:
        task, *arguments = json.loads(line)
        print(json.dumps({"time": time_pairs, "flow": write_flow}[task](*arguments)), flush=True)
