"""A slip in naming an output loses neither a file nor the time of the job."""
from pathlib import Path

import pytest

from programs import cavea
from scenes import box, tone


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize("command, status, said", [
    ("analyze scene.cavea --html ./scene.cavea", 2, "is an input"),
    ("paths scene.cavea --images box.obj", 2, "is an input"),
    ("paths scene.cavea --images link.obj", 2, "is an input"),
    ("render scene.cavea --audio tone.wav -o tone.wav", 2, "is an input"),
    ("convolve tone.wav tone.wav -o tone.wav", 2, "is an input"),
    ("paths scene.cavea --csv new.csv --echogram ./new.csv", 2, "both name"),
    ("analyze scene.cavea --html --json", 2, "needs a file's name"),
    ("analyze unread.cavea --html absent/page.html", 1, "cannot write 'absent/page.html'"),
])
def test_it_is_refused_before_any_work(command, status, said):
    box(), tone(seconds=0.01)
    Path("link.obj").symlink_to("box.obj")
    before = contents()
    assert said in cavea(*command.split(), status=status).stderr
    assert contents() == before


def test_a_device_may_take_several_outputs():
    done = cavea("paths", box("/rays 100"), "--csv", "/dev/stdout", "--echogram", "/dev/stdout")
    assert done.stdout.count("source,listener,") == 2
