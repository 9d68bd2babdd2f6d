"""Keeps the fuzz targets and their seeds in working order, in an ordinary build."""
import os
import subprocess

import pytest

from seeds import SEEDS
from programs import command_line


def verdicts(folder, target, inputs):
    for name, contents in inputs.items():
        (folder / name).write_bytes(contents)
    done = subprocess.run(command_line("tests/fuzz/fuzz-replay", target, *inputs), cwd=folder,
                          env=os.environ | {"G_DEBUG": "fatal-criticals"}, capture_output=True,
                          text=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return dict(line.split() for line in done.stdout.splitlines())


@pytest.mark.parametrize("target", SEEDS)
def test_every_seed_is_accepted(tmp_path, target):
    seeds = SEEDS[target]()
    assert verdicts(tmp_path, target, seeds) == dict.fromkeys(seeds, "accepted")
