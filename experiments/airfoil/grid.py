"""A C-grid round a NACA 4-digit section of unit chord. Points are complex numbers x + iy.

Grids of every size sample one smooth map of the unit square, so they refine each other
and a field moves between them by interpolation in the indices.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

FAR_FIELD = 50.0  # chords
WAKE_STRETCH = 8.0  # ln(last cell length / first) along the wake
LAYER_STRETCH = 7.25  # ln(last layer height / first) off the wall


@dataclass(frozen=True)
class Section:
    """Maximum camber, its position and maximum thickness, as fractions of the chord."""

    m: float
    p: float
    t: float

    def point(self, station: float) -> complex:
        """The surface off the camber line at x/c = station^2: below it for station < 0."""
        x = station**2
        # -0.1036 in place of the original -0.1015 closes the trailing edge.
        polynomial = x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x)))
        half_thickness = 5 * self.t * (0.2969 * abs(station) + polynomial)
        curvature = self.m / (self.p if x < self.p else 1 - self.p) ** 2
        camber = self.m - curvature * (x - self.p) ** 2
        tangent = complex(1, -2 * curvature * (x - self.p))
        normal = 1j * tangent / abs(tangent)
        return complex(x, camber) + math.copysign(half_thickness, station) * normal

    def nose_focus(self) -> complex:
        """The point half a nose radius inside the leading edge."""
        tangent = complex(1, 2 * self.m / self.p)
        return 0.5 * 1.1019 * self.t**2 * tangent / abs(tangent)


@dataclass(frozen=True)
class Grid:
    """Cell counts along each side of the section, along the wake, and off the wall.

    Columns run from the outlet below the wake, round the nose, to the outlet above it.
    Cell (column, layer) has the number column * layers + layer.
    """

    side: int
    wake: int
    layers: int

    @staticmethod
    def with_cells(cells: float) -> "Grid":
        """The grid of about that many cells; 30,000 gives 120, 47 and 90."""
        scale = math.sqrt(cells / 30_000)
        return Grid(round(120 * scale), round(47 * scale), round(90 * scale))

    @property
    def columns(self) -> int:
        return 2 * (self.side + self.wake)

    @property
    def wall_columns(self) -> range:
        return range(self.wake, self.columns - self.wake)

    def wall_stations(self) -> list[float]:
        """The stations of the wall's nodes, from -1 to 1, closer at both edges."""
        angles = [0.5 * math.pi * k / self.side for k in range(-self.side, self.side + 1)]
        return [
            math.copysign(math.sqrt(0.8 * math.sin(a) ** 2 + 0.2 * (1 - math.cos(a))), a)
            for a in angles
        ]

    def nodes(self, section: Section) -> list[list[complex]]:
        """[column edge][layer edge]. A square root unfolds wake and wall into a nearly
        straight line; layers are stacked on that line, and squaring folds them back."""
        wake = [complex(1 + FAR_FIELD * s) for s in stretched(self.wake, WAKE_STRETCH)[1:]]
        wall = [section.point(station) for station in self.wall_stations()]
        focus = section.nose_focus()
        line = unfolded([z - focus for z in wake[::-1] + wall + wake])
        heights = [1j * math.sqrt(FAR_FIELD) * s for s in stretched(self.layers, LAYER_STRETCH)]
        return [[(root + height) ** 2 + focus for height in heights] for root in line]

    def resample(self, field: Sequence[float], source: "Grid") -> list[float]:
        """Cell values on this grid, bilinear in those of `source`."""
        across = weights(source.layers, self.layers)
        columns = []
        for start in range(0, len(field), source.layers):
            old = field[start : start + source.layers]
            columns.append([old[j] + w * (old[j + 1] - old[j]) for j, w in across])
        blocks = [
            (0, source.wake, self.wake),
            (source.wake, 2 * source.side, 2 * self.side),
            (source.columns - source.wake, source.wake, self.wake),
        ]
        return [
            a + w * (b - a)
            for first, old_count, new_count in blocks
            for i, w in weights(old_count, new_count)
            for a, b in zip(columns[first + i], columns[first + i + 1], strict=True)
        ]


def stretched(cells: int, stretch: float) -> list[float]:
    """Nodes from 0 to 1 with geometrically growing gaps."""
    return [math.expm1(stretch * k / cells) / math.expm1(stretch) for k in range(cells + 1)]


def unfolded(curve: Sequence[complex]) -> list[complex]:
    """The continuous square root of a curve that runs clockwise round the origin."""
    roots = [-cmath.sqrt(curve[0])]
    for z in curve[1:]:
        root = cmath.sqrt(z)
        roots.append(root if abs(root - roots[-1]) < abs(root + roots[-1]) else -root)
    return roots


def weights(old_count: int, new_count: int) -> list[tuple[int, float]]:
    """For each new cell centre of a row: the old centre before it, and the next one's weight."""
    pairs = []
    for k in range(new_count):
        position = min(max((k + 0.5) * old_count / new_count - 0.5, 0), old_count - 1)
        before = min(int(position), old_count - 2)
        pairs.append((before, position - before))
    return pairs
