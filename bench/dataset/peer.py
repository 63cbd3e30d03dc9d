"""The usual Python extractor, with one process a core: peer.py LIST FOLDER [SHORT_SIDE]"""

import os
import sys
from multiprocessing import Pool

import cv2

BOUND = 20


def extract(video: str, output: str, short_side: int) -> None:
    cv2.setNumThreads(1)
    folder = os.path.join(output, os.path.splitext(os.path.basename(video))[0])
    os.makedirs(folder, exist_ok=True)
    capture = cv2.VideoCapture(video)
    estimator = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    previous = None
    index = 0
    while True:
        was_read, frame = capture.read()
        if not was_read:
            return
        if short_side:
            factor = short_side / min(frame.shape[:2])
            frame = cv2.resize(frame, (round(frame.shape[1] * factor), round(frame.shape[0] * factor)))
        gray = cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)
        if previous is not None:
            flow = estimator.calc(previous, gray, None)
            levels = cv2.addWeighted(flow, 127.5 / BOUND, flow, 0, 127.5, dtype=cv2.CV_8U)
            for axis, plane in zip("xy", cv2.split(levels)):
                cv2.imwrite(os.path.join(folder, f"{index:06d}_{axis}.jpg"), plane)
            index += 1
        previous = gray


if __name__ == "__main__":
    side = int(sys.argv[3]) if len(sys.argv) > 3 else 0
    with open(sys.argv[1], encoding="utf-8") as lines:
        tasks = [(line.strip(), sys.argv[2], side) for line in lines]
    with Pool(len(os.sched_getaffinity(0))) as pool:
        pool.starmap(extract, tasks, chunksize=1)
