#!/usr/bin/python3
"""Holds the reverberation graph against tracing the whole scene, and prints the differences.

Usage: tools/score_graph.py [SCENE] [RAYS]. Without a scene it takes the demo's building, with a
source in three of its rooms and a listener in each.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
BANDS = slice(2, 8)  # 125 Hz to 4 kHz
JND = {"G": 1, "T30": 5, "EDT": 5, "C80": 1}
UNITS = {"G": "dB", "T30": "%", "EDT": "%", "C80": "dB"}

SOURCES = {"hall": "2.5 4.4 1.2", "foyer": "18 3 1.5", "library": "18 13 1.4"}
LISTENERS = {"hall": "10.5 4.8 1.65", "foyer": "16.5 7.5 1.65", "library": "16 12.5 1.65",
             "washroom": "21.8 9.1 1.65", "stairwell": "25 0.8 3.45", "gallery": "17 6 5.25"}


def demo_scene(folder: Path) -> Path:
    demo = ROOT / "assets/demo"
    lines = [f'/room/building/file "{demo / "building.obj"}"']
    lines += [line for line in (demo / "building.cavea").read_text().splitlines()
              if line.startswith("/material/")]
    lines += [f"/source/{name}/position {at}" for name, at in SOURCES.items()]
    lines += [f"/listener/{name}/position {at}" for name, at in LISTENERS.items()]
    (folder / "scene.cavea").write_text("\n".join(lines) + "\n")
    return folder / "scene.cavea"


def analyze(scene: Path, *lines: str) -> list[dict[str, Any]]:
    command = [str(ROOT / "build/cavea"), "analyze", str(scene), "--json"]
    output = subprocess.check_output(command + [word for line in lines for word in ("-e", line)])
    return list(json.loads(output)["pairs"])


def differences(graph: dict[str, Any], whole: dict[str, Any], name: str) -> Any:
    ours, theirs = (np.array(pair[name][BANDS], dtype=float) for pair in (graph, whole))
    return 100 * (ours / theirs - 1) if UNITS[name] == "%" else ours - theirs


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scene = Path(arguments[0]) if arguments else demo_scene(Path(folder))
        rays = arguments[1] if len(arguments) > 1 else "1000000"
        pairs = list(zip(analyze(scene), analyze(scene, "/graph 0", f"/rays {rays}")))
    heads = " | ".join(f"{name}, {UNITS[name]}" for name in JND)
    print(f"| source | listener | whole G, dB | {heads} |")
    print("|---" * (3 + len(JND)) + "|")
    for graph, whole in pairs:
        means = " | ".join(f"{np.nanmean(differences(graph, whole, name)):+.1f}" for name in JND)
        strength = np.nanmean(np.array(whole["G"][BANDS], dtype=float))
        print(f"| {graph['source']} | {graph['listener']} | {strength:.1f} | {means} |")
    for name in JND:
        sizes = np.abs([differences(graph, whole, name) for graph, whole in pairs])
        print(f"{name}: mean size {np.nanmean(sizes):.2f} {UNITS[name]}, "
              f"or {np.nanmean(sizes) / JND[name]:.2f} JND; largest {np.nanmax(sizes):.1f}")


if __name__ == "__main__":
    main(sys.argv[1:])
