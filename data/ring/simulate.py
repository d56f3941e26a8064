"""Writes the example recording: 30 simulated place cells on a ring track, for five minutes."""

import math
import random
from pathlib import Path

CELLS, SECONDS, TICK_S = 30, 300, 0.01
RADIUS_CM, FIELD_CM, PEAK_HZ, STRAY_HZ = 50.0, 10.0, 18.0, 0.1


def main() -> None:
    rng = random.Random(1)
    centres = [math.tau * (cell + rng.uniform(-0.3, 0.3)) / CELLS for cell in range(CELLS)]
    names = [f"tt{cell // 5 + 1}-{cell % 5 + 1}" for cell in rng.sample(range(CELLS), CELLS)]
    spikes, positions = ["unit,time_s"], ["time_s,x,y"]
    angle = 0.0
    for tick in range(round(SECONDS / TICK_S)):
        time = tick * TICK_S
        angle += (20 + 8 * math.sin(time / 7)) * TICK_S / RADIUS_CM
        if tick % 20 == 0:
            positions.append(f"{time:.1f},{RADIUS_CM * math.cos(angle):.1f},{RADIUS_CM * math.sin(angle):.1f}")
        for name, centre in zip(names, centres, strict=True):
            distance = RADIUS_CM * math.remainder(angle - centre, math.tau)
            rate = STRAY_HZ + PEAK_HZ * math.exp(-((distance / FIELD_CM) ** 2) / 2)
            if rng.random() < rate * TICK_S:
                spikes.append(f"{name},{time:.2f}")
    for file, lines in [("spikes.csv", spikes), ("position.csv", positions)]:
        (Path(__file__).parent / file).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
