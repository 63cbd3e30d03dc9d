"""The usual Python scorer, with one process a core: score_peer.py LIST OUTPUT FPS SHORT_SIDE (0 for all, and as is)"""

import json
import os
import sys
from multiprocessing import Pool

import cv2

# Data-Juicer's settings.
FARNEBACK = dict(pyr_scale=0.5, levels=3, winsize=15, iterations=3, poly_n=5, poly_sigma=1.2, flags=0)


def score(video: str, fps: float, short_side: int) -> dict:
    cv2.setNumThreads(1)
    capture = cv2.VideoCapture(video)
    step = round(capture.get(cv2.CAP_PROP_FPS) / fps) if fps else 1
    previous = None
    means = []
    index = -1
    # grab() decodes without converting, which is quicker than seeking to each sample.
    while capture.grab():
        index += 1
        if index % step:
            continue
        gray = cv2.cvtColor(capture.retrieve()[1], cv2.COLOR_BGR2GRAY)
        if short_side:
            factor = short_side / min(gray.shape)
            size = (round(gray.shape[1] * factor), round(gray.shape[0] * factor))
            gray = cv2.resize(gray, size, interpolation=cv2.INTER_AREA)
        if previous is not None:
            flow = cv2.calcOpticalFlowFarneback(previous, gray, None, **FARNEBACK)
            means.append(cv2.mean(cv2.magnitude(*cv2.split(flow)))[0])
        previous = gray
    return {"path": video, "pairs": len(means), "mean": sum(means) / len(means)}


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as lines:
        tasks = [(line.strip(), float(sys.argv[3]), int(sys.argv[4])) for line in lines]
    with Pool(len(os.sched_getaffinity(0))) as pool:
        records = pool.starmap(score, tasks, chunksize=1)
    os.makedirs(os.path.dirname(sys.argv[2]), exist_ok=True)
    with open(sys.argv[2], "w", encoding="utf-8") as output:
        output.writelines(json.dumps(record) + "\n" for record in records)
