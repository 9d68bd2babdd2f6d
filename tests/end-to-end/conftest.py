import contextlib
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

pytest.register_assert_rewrite("programs", "soak", "wire")

from programs import Process  # noqa: E402
from wire import Port  # noqa: E402


@pytest.fixture(autouse=True)
def silent_workplace(tmp_path, tmp_path_factory, monkeypatch):
    """An empty folder, and no sound card, sound server or user's cache within reach."""
    monkeypatch.chdir(tmp_path)
    # An ALSA with no device at all makes PortAudio abort; this one's will not open.
    alsa = tmp_path_factory.getbasetemp() / "alsa.conf"
    alsa.write_text("pcm.absent { type absent }\n")
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(alsa))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"cavea-absent-{os.getpid()}")
    monkeypatch.setenv("CAVEA_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")


@pytest.fixture
def start():
    with contextlib.ExitStack() as running:
        yield lambda *words, **options: running.enter_context(
            contextlib.closing(Process(*words, **options)))


@pytest.fixture
def modeler():
    return Port()


@pytest.fixture
def renderer():
    return Port()


@pytest.fixture
def start_modeler(start, modeler):
    def started(*options):
        process = start("cavea-modeler", "--port", modeler.number, *options)
        modeler.status(pid=process.child.pid)
        return process
    return started


@pytest.fixture
def start_renderer(start, renderer):
    def started(*options):
        process = start("cavea-renderer", "--port", renderer.number, "--device", "none", *options)
        renderer.status(pid=process.child.pid)
        return process
    return started


@pytest.fixture
def ports(modeler, renderer):
    """The options that keep `run` and `demo` off the usual ports."""
    return ["--port", modeler.number, "--renderer-port", renderer.number]


@pytest.fixture
def run(start, ports):
    return lambda *words, **options: start("cavea", "run", *words, *ports, "--device", "none",
                                           **options)


@pytest.fixture
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update",
                 "window-size=1100,3000", *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver
