"""Labels on a map, and finding room for them. Everything is in points from the map's lower left corner."""

from functools import lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from eewsim.arrays import Floats
from eewsim.report.fonts import families_for

Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""

_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))
_EDGE_PT = 2.0


@lru_cache(maxsize=1024)
def lettering(line: str, size_pt: float) -> Path:
    """A line of text as outlines about its middle. Many maps share their labels, and outlines draw quickly."""
    path = TextPath((0, 0), line, size_pt, FontProperties(family=families_for(line)))
    x = np.asarray(path.vertices)[np.asarray(path.codes) != Path.CLOSEPOLY, 0]
    middle = (x.min() + x.max()) / 2 if x.size else 0.0
    return Path(path.vertices - np.array([middle, 0.35 * size_pt]), path.codes)


class Room:
    """What is taken on a map, which labels must keep off, and small marks that they would rather not hide."""

    def __init__(self, width_pt: float, height_pt: float) -> None:
        self._size = width_pt, height_pt
        self._taken: list[Box] = []
        self._marks = np.empty((0, 2))

    def take(self, box: Box) -> None:
        self._taken.append(box)

    def take_around(self, x: float, y: float, radius: float) -> None:
        self.take((x - radius, y - radius, x + radius, y + radius))

    def spare(self, marks: Floats) -> None:
        self._marks = np.vstack([self._marks, marks])

    def is_free(self, box: Box) -> bool:
        left, bottom, right, top = box
        if min(left, bottom, self._size[0] - right, self._size[1] - top) < _EDGE_PT:
            return False
        return not any(left < r and w < right and bottom < t and b < top for w, b, r, t in self._taken)

    def hides(self, box: Box) -> int:
        return int(
            ((self._marks > np.subtract(box[:2], 2)) & (self._marks < np.add(box[2:], 2))).all(axis=1).sum()
        )

    def place(
        self, x: float, y: float, width: float, height: float, gap: float
    ) -> tuple[float, float] | None:
        """Take a box beside a point, on the free side that hides least, and give its centre. None if all are taken."""
        boxes = []
        for across, up in _SIDES:
            away = 0.75 * gap if across and up else gap
            left, bottom = (
                x + across * (away + width / 2) - width / 2,
                y + up * (away + height / 2) - height / 2,
            )
            boxes.append((left, bottom, left + width, bottom + height))
        best = min(filter(self.is_free, boxes), key=self.hides, default=None)
        if best is None:
            return None
        self.take((best[0] - 1.5, best[1] - 0.5, best[2] + 1.5, best[3] + 0.5))
        return best[0] + width / 2, best[1] + height / 2
