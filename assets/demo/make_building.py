#!/usr/bin/python3
"""Writes building.obj and building.cavea beside this script: a small music school, and a walk.

Metres, z up. Walls are 0.2 m thick, and each door stands in the middle of its opening.
"""
import math
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

Point = tuple[float, ...]
Face = tuple[str, list[Point]]

UPSTAIRS_Z, STEPS_A_FLIGHT, EAR_M = 3.6, 10, 1.65
SWING_STEP_S = 0.1


class Room(NamedTuple):
    low: Point
    high: Point
    walls: str
    floor: str
    ceiling: str


class Opening(NamedTuple):
    """A box through a wall, which is thinnest across the wall."""
    low: Point
    high: Point

    def axis(self) -> int:
        return min(range(3), key=lambda k: self.high[k] - self.low[k])


ROOMS = {
    "hall": Room((0, 0, 0), (14, 10, 7), "wood_lining_16mm", "wood_stage", "plasterboard_ceiling"),
    "foyer": Room((14.2, 0, 0), (20, 10, 3.2), "brick_raked_joints", "stone_marble",
                  "plasterboard_ceiling"),
    "library": Room((14.2, 10.2, 0), (20, 15, 2.8), "curtain_velvet_flat", "carpet_on_felt",
                    "ceiling_tile_fissured"),
    "washroom": Room((20.2, 7, 0), (23, 10, 2.6), "tiles_ceramic", "tiles_ceramic",
                     "plasterboard_ceiling"),
    "stairwell": Room((20.2, 0, 0), (26.2, 3, 7), "concrete_smooth", "concrete_slab",
                      "concrete_smooth"),
    "gallery": Room((14.2, 0, UPSTAIRS_Z), (20, 10, 6.4), "plasterboard_wall", "carpet_soft_10mm",
                    "plaster_acoustic"),
}
DOORS = {
    "door_hall": Opening((14, 4, 0), (14.2, 5.6, 2.3)),
    "door_library": Opening((15, 10, 0), (16, 10.2, 2.1)),
    "door_washroom": Opening((20, 8, 0), (20.2, 8.9, 2.1)),
    "door_stairs": Opening((20, 0.2, 0), (20.2, 1.3, 2.1)),
    "door_gallery": Opening((20, 1.8, UPSTAIRS_Z), (20.2, 2.8, UPSTAIRS_Z + 2.1)),
}

# Seconds, x, y, the floor's height, and yaw.
WALK = [
    (0, 10.5, 4.8, 0, 90), (1, 10.5, 4.8, 0, 90), (5, 15.6, 4.8, 0, 90), (11.5, 15.6, 4.8, 0, 90),
    (13, 15.5, 6.5, 0, 0), (16.8, 15.5, 11.8, 0, 0), (18.4, 15.5, 11.8, 0, -180),
    (20.2, 15.5, 9.3, 0, -170), (26.8, 19.3, 0.8, 0, -150), (28.4, 21.4, 0.8, 0, -90),
    (31.4, 25, 0.8, UPSTAIRS_Z / 2, -90), (33.4, 25, 0.8, UPSTAIRS_Z / 2, 90),
    (36.4, 21.4, 0.8, 0, 90), (38, 19.3, 0.8, 0, 70), (42.4, 15.2, 4.8, 0, 60),
    (46, 10.5, 4.8, 0, 90), (48, 10.5, 4.8, 0, 90),
]
SHUTS_S, OPENS_S = (5.5, 8), (9, 11.5)


def rectangle(axis: int, at: float, low: Point, high: Point) -> list[Point]:
    """The box's cross-section where coordinate `axis` is `at`."""
    u, v = (k for k in range(3) if k != axis)
    return [tuple({axis: at, u: a[u], v: b[v]}[k] for k in range(3))
            for a, b in ((low, low), (high, low), (high, high), (low, high))]


def pierced(room: Room, axis: int, at: float) -> Iterator[list[Point]]:
    """One side of a room, as the tiles of a grid that its openings leave."""
    holes = [door for door in DOORS.values()
             if door.axis() == axis and at in (door.low[axis], door.high[axis])
             and all(room.low[k] <= door.low[k] and door.high[k] <= room.high[k]
                     for k in range(3) if k != axis)]
    boxes: list[Room | Opening] = [room, *holes]
    lines = [[at, at] if k == axis else
             sorted({end[k] for box in boxes for end in (box.low, box.high)})
             for k in range(3)]
    for spans in product(*(list(pairwise(line)) for line in lines)):
        low, high = zip(*spans)
        if not any(all(hole.low[k] <= low[k] and high[k] <= hole.high[k] for k in range(3))
                   for hole in holes):
            yield rectangle(axis, at, low, high)


def shell(room: Room) -> Iterator[Face]:
    for axis, end in product(range(3), (room.low, room.high)):
        material = room.walls if axis < 2 else room.floor if end is room.low else room.ceiling
        yield from ((material, tile) for tile in pierced(room, axis, end[axis]))


def reveal(door: Opening) -> Iterator[Face]:
    for axis, end in product(range(3), door):
        if axis != door.axis():
            yield "brick_painted", rectangle(axis, end[axis], *door)


def flight(start_x: float, end_x: float, near_y: float, far_y: float,
           foot_z: float) -> Iterator[Face]:
    run, rise = (end_x - start_x) / STEPS_A_FLIGHT, UPSTAIRS_Z / 2 / STEPS_A_FLIGHT
    for step in range(STEPS_A_FLIGHT):
        low = start_x + step * run, near_y, foot_z + step * rise
        high = low[0] + run, far_y, low[2] + rise
        yield "concrete_smooth", rectangle(0, low[0], low, high)
        yield "linoleum_on_slab", rectangle(2, high[2], low, high)


def stairs() -> Iterator[Face]:
    yield from flight(21.4, 24.6, 0, 1.4, 0)
    yield "linoleum_on_slab", rectangle(2, UPSTAIRS_Z / 2, (24.6, 0, 0), (26.2, 3, 0))
    yield from flight(24.6, 21.4, 1.6, 3, UPSTAIRS_Z / 2)
    yield "linoleum_on_slab", rectangle(2, UPSTAIRS_Z, (20.2, 1.6, 0), (21.4, 3, 0))


def seats() -> Iterator[Face]:
    for near_y, far_y in (0.8, 4), (5.6, 9.2):
        low, high = (6, near_y, 0), (12, far_y, 0.8)
        yield "seats_wooden_empty", rectangle(2, high[2], low, high)
        yield from (("seats_wooden_empty", rectangle(axis, end[axis], low, high))
                    for axis, end in product(range(2), (low, high)))


def object_lines(name: str, faces: list[Face]) -> Iterator[str]:
    yield f"o {name}"
    for material in dict.fromkeys(material for material, _ in faces):
        yield f"usemtl {material}"
        for corners in (corners for own, corners in faces if own == material):
            yield from ("v " + " ".join(f"{round(x, 4):g}" for x in at) for at in corners)
            yield "f -4 -3 -2 -1"


def obj_lines() -> Iterator[str]:
    yield "# The demo's building, written by make_building.py. Metres, z up."
    for name, room in ROOMS.items():
        yield from object_lines(name, [*shell(room)])
    yield from object_lines("stairs", [*stairs()])
    yield from object_lines("seats", [*seats()])
    yield from object_lines("reveals", [face for door in DOORS.values() for face in reveal(door)])
    for name, door in DOORS.items():
        middle = (door.low[door.axis()] + door.high[door.axis()]) / 2
        yield from object_lines(name, [("wood_solid_door", rectangle(door.axis(), middle, *door))])


def swing(start_s: float, end_s: float, opens: bool) -> Iterator[str]:
    """A leaf at an angle leaves 1 - cos of its opening free."""
    steps = round((end_s - start_s) / SWING_STEP_S)
    for step in range(1, steps + 1):
        angle = math.pi / 2 * (step if opens else steps - step) / steps
        yield (f"@{start_s + step * SWING_STEP_S:.1f} /door/door_hall/open "
               f"{round(1 - math.cos(angle), 3):g}")


def scene_lines() -> Iterator[str]:
    yield "# Written by make_building.py. A walk of 48 s from a recital hall through its foyer,"
    yield "# where the door swings shut and open, to a library, up a stairwell and back."
    yield "/room/building/file building.obj"
    yield "/material/seats_wooden_empty/scattering 0.5"
    yield "/material/wood_lining_16mm/scattering 0.3"
    yield "/material/wood_solid_door/transmission 0.01 0.006 0.003 0.002 0.002 0.001"
    yield "/source/piano/position 2.5 4.4 1.2"
    for at_s, x, y, floor_z, yaw in WALK:
        yield f"@{at_s:g} /listener/you/position {x:g} {y:g} {floor_z + EAR_M:g}"
        yield f"@{at_s:g} /listener/you/ypr {yaw} 0 0"
    yield from swing(*SHUTS_S, opens=False)
    yield from swing(*OPENS_S, opens=True)


if __name__ == "__main__":
    for ending, lines in (".obj", obj_lines()), (".cavea", scene_lines()):
        Path(__file__).with_name("building" + ending).write_text("\n".join(lines) + "\n")
