"""Full disks, Ctrl-C, a broken sound system, and real-time privileges."""
import os
import resource
import signal
import subprocess
from pathlib import Path

import pytest
import soundfile

from programs import PATIENCE_S, cavea, command_line, eventually, finish
from scenes import RATE_HZ, box, tone


def test_a_full_disk_ends_the_recording_but_not_the_sound(start_renderer, renderer):
    playing = start_renderer("--record", "out.wav")
    assert renderer.status()["recording"] == "on"
    room = Path("out.wav").stat().st_size + 100001
    resource.prlimit(playing.child.pid, resource.RLIMIT_FSIZE, (room, room))
    frames = renderer.status(recording="failed")["frames"]
    renderer.until(lambda status: status["frames"] > frames + RATE_HZ // 10)
    playing.stop(status=1)
    assert "cannot write 'out.wav': File too large; the recording ends here" in playing.log()
    raw = Path("out.wav").read_bytes()
    assert int.from_bytes(raw[4:8], "little") == len(raw) - 8
    assert soundfile.info("out.wav").frames > 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGQUIT], ids=lambda number: number.name)
def test_a_signal_leaves_neither_half_a_file_nor_a_draft(start, number):
    Path("out.wav").write_text("earlier work")
    words = "render", box("/order 0"), "--audio", tone(), "--length", 80000, "-o", "out.wav"
    before = set(os.listdir())
    rendering = start("cavea", *words)
    resource.prlimit(rendering.child.pid, resource.RLIMIT_CORE, (0, 0))
    eventually(lambda: set(os.listdir()) - before)
    rendering.stop(number, status=1 if number == signal.SIGINT else -number)
    assert set(os.listdir()) == before and Path("out.wav").read_text() == "earlier work"


def test_an_alsa_without_devices_gets_a_clear_line(monkeypatch, renderer):
    Path("empty.conf").touch()
    monkeypatch.setenv("ALSA_CONFIG_PATH", os.path.abspath("empty.conf"))
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")
    for done in (cavea("devices", status=1),
                 finish("cavea-renderer", "--port", renderer.number, status=1)):
        assert done.stderr.count("\n") == 1 and "names no device" in done.stderr


def unprivileged(*words):
    drop = ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"] if os.geteuid() == 0 else []
    return ["prlimit", "--rtprio=0", "--memlock=65536", *drop, *command_line(*words)]


@pytest.mark.parametrize("words, lines", [
    (["cavea-renderer", "--device", "none"], 1), (["cavea-modeler"], 1),
    (["cavea-modeler", "--realtime", "quiet"], 0)])
def test_a_refusal_of_priority_is_explained_once(renderer, words, lines):
    with subprocess.Popen(unprivileged(*words, "--port", renderer.number), text=True,
                          stderr=subprocess.PIPE) as daemon:
        try:
            statuses = [renderer.status(pid=daemon.pid) for _ in range(3)]
        finally:
            daemon.terminate()
        assert daemon.communicate(timeout=PATIENCE_S)[1].count("rtprio") == lines
    assert daemon.returncode == 0 and not statuses[-1]["realtime"]


def urgent_threads(pid):
    return sum(os.sched_getscheduler(int(thread)) & ~os.SCHED_RESET_ON_FORK == os.SCHED_FIFO
               for thread in os.listdir(f"/proc/{pid}/task"))


def test_one_thread_leads_until_it_overruns(start_modeler, start_renderer, modeler, renderer):
    if subprocess.run(["chrt", "--fifo", "1", "true"], capture_output=True).returncode:
        pytest.skip("real-time priority is not allowed here")
    for daemon, port in (start_modeler(), modeler), (start_renderer(), renderer):
        port.status(realtime=True)
        assert urgent_threads(daemon.child.pid) == 1
        assert resource.prlimit(daemon.child.pid, resource.RLIMIT_RTTIME)[0] <= 500000
        daemon.child.send_signal(signal.SIGXCPU)
        port.status(realtime=False)
        eventually(lambda: port.status() and "overloaded" in daemon.log())
