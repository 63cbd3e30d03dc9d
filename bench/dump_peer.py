"""The usual Python loop from a video to .flo files: dump_peer.py VIDEO FOLDER"""

import os
import sys

import cv2


def dump(video: str, folder: str) -> None:
    os.makedirs(folder, exist_ok=True)
    capture = cv2.VideoCapture(video)
    estimator = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    previous = None
    index = 0
    while True:
        was_read, frame = capture.read()
        if not was_read:
            return
        gray = cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)
        if previous is not None:
            cv2.writeOpticalFlow(os.path.join(folder, f"{index:06d}.flo"), estimator.calc(previous, gray, None))
            index += 1
        previous = gray


if __name__ == "__main__":
    dump(sys.argv[1], sys.argv[2])
