"""OpenCV's DIS and DeepFlow as a server: one JSON request a line in, one JSON answer a line out."""

import json
import sys
import time

import cv2
import numpy

METHODS = {
    "DIS ultrafast": lambda: cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST),
    "DIS fast": lambda: cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_FAST),
    "DIS medium": lambda: cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM),
    "DeepFlow": cv2.optflow.createOptFlow_DeepFlow,
}
# Kept between rounds, as our sessions are, so that neither side is timed while it allocates.
KEPT = {name: create() for name, create in METHODS.items()}


def time_pairs(method: str, path: str, width: int, height: int, fresh: bool) -> float:
    """The mean milliseconds for a pair, over a file of raw gray frames taken two at a time."""
    pairs = numpy.fromfile(path, numpy.uint8).reshape(-1, 2, height, width)
    start = time.perf_counter()
    estimator = METHODS[method]() if fresh else KEPT[method]
    for first, second in pairs:
        estimator.calc(first, second, None)
    return (time.perf_counter() - start) * 1000 / len(pairs)


def write_flow(method: str, first: str, second: str, output: str) -> bool:
    frames = [cv2.cvtColor(cv2.imread(path), cv2.COLOR_BGR2GRAY) for path in (first, second)]
    return cv2.writeOpticalFlow(output, METHODS[method]().calc(*frames, None))


if __name__ == "__main__":
    for line in sys.stdin:
        task, *arguments = json.loads(line)
        print(json.dumps({"time": time_pairs, "flow": write_flow}[task](*arguments)), flush=True)
