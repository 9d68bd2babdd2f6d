"""What `meson install` lays down, used from there."""
import os
import re
import shlex
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from programs import BIN, PATIENCE_S, ROOT, cavea, eventually, finish
from scenes import box, read, tone

BASH_COMPLETION = Path("/usr/share/bash-completion/bash_completion")


def output_of(*words):
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE_S)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    destination = tmp_path_factory.mktemp("installed")
    output_of("meson", "install", "-C", BIN, "--no-rebuild", "--destdir", destination)
    [program] = destination.rglob("bin/cavea")
    return program.parents[1]


def test_the_installed_demo_plays(prefix, start, ports, renderer):
    demo = start(prefix / "bin/cavea", "demo", "--audio", tone(), "--order", 1, "-e", "/tail none",
                 "--device", "none", "--record", "out.wav", *ports)
    heard = eventually(renderer.status, lambda status: status["paths"] > 1)
    assert Path(f"/proc/{heard['pid']}/exe").resolve() == prefix / "bin/cavea-renderer"
    eventually(renderer.status, lambda status: status["frames"] > heard["frames"] + 12000)
    demo.stop()
    assert abs(read()).max() > 1e-3


def test_the_data_is_whole_and_the_links_of_the_manual_hold(prefix):
    for scene in (ROOT / "assets/demo").glob("*.cavea"):
        finish(prefix / "bin/cavea", "paths", prefix / "share/cavea/demo" / scene.name, "--order=0")
    table = prefix / "share/cavea/materials.csv"
    assert table.read_text() == cavea("materials", "--csv").stdout
    with zipfile.ZipFile(prefix / "share/cavea/cavea-blender.zip") as addon:
        assert "cavea/__init__.py" in addon.namelist()
        assert not [name for name in addon.namelist() if str(BIN).encode() in addon.read(name)]
    links = [page.parent / target for page in (prefix / "share/doc/cavea").rglob("*.md")
             for target in re.findall(r"\]\(([^:)#]+)[)#]", page.read_text())]
    assert links and not [link for link in links if not link.exists()]


@pytest.mark.skipif(not shutil.which("groff"), reason="groff is not installed")
def test_each_command_has_a_man_page_with_all_its_flags(prefix):
    commands = re.findall(r"^  (\w+) {2,}\w", cavea("--help").stdout, re.MULTILINE)
    for words in [["cavea"], ["cavea-modeler"], ["cavea-renderer"],
                  *(["cavea", command] for command in commands)]:
        page = prefix / f"share/man/man1/{'-'.join(words)}.1"
        text = output_of("groff", "-man", "-ww", "-Tascii", "-P-cbou", page)
        flags = re.findall(r"--[a-z-]+", finish(*words, "--help").stdout)
        assert "EXAMPLES" in text and set(flags) <= set(re.findall(r"--[a-z-]+", text))


@pytest.mark.skipif(not BASH_COMPLETION.exists(), reason="bash-completion is not installed")
def test_completion(prefix):
    Path("sounds").mkdir()
    Path("scene.cavea").touch()
    wanted = {
        "cavea ren": "render",
        "cavea help con": "convolve",
        "cavea ir --for": "--format",
        "cavea ir --format ": "binaural ambix omni speakers",
        "cavea ir --format=am": "ambix",
        "cavea ir --order ": "",
        "cavea run --loop sc": "scene.cavea",
        "cavea run --speakers s": "stereo scene.cavea sounds",
        "cavea paths --images-as ": "true projected merged",
        "cavea-renderer --root ": "sounds",
        "cavea-modeler -f sc": "scene.cavea",
    }
    script = [f"source {BASH_COMPLETION}"]
    for line in wanted:
        # Split as bash does it.
        words = line.replace("=", " = ").split(" ")
        script += [f"source {prefix}/share/bash-completion/completions/{words[0]}",
                   f"COMP_LINE='{line}' COMP_POINT={len(line)} COMP_CWORD={len(words) - 1}",
                   f"COMP_WORDS=({shlex.join(words)}) COMPREPLY=()",
                   f'_cavea {words[0]} 2>/dev/null; echo "${{COMPREPLY[*]}}"']
    offers = output_of("bash", "-c", "\n".join(script)).splitlines()
    assert ({line: set(offer.split()) for line, offer in zip(wanted, offers)}
            == {line: set(offer.split()) for line, offer in wanted.items()})


@pytest.mark.parametrize("unit", ["cavea-modeler", "cavea-renderer", "cavea@"])
def test_the_command_of_a_systemd_unit_runs(prefix, unit, start, modeler, renderer, ports):
    options = {"cavea-modeler": ["--port", modeler.number],
               "cavea-renderer": ["--port", modeler.number, "--device", "none"],
               "cavea@": [*ports, "--device", "none"]}[unit]
    Path("cavea").mkdir()
    os.chdir("cavea")
    [file] = prefix.glob(f"*/systemd/user/{unit}.service")
    line = re.search(r"^ExecStart=(.*) \$OPTIONS$", file.read_text(), re.MULTILINE)[1]
    program, *words = shlex.split(line.replace("%E", "..").replace("%i", Path(box()).stem))
    assert str(prefix / "bin" / Path(program).name).endswith(program)
    start(prefix / "bin" / Path(program).name, *words, *options)
    assert modeler.status()["rejected"] == 0


def test_the_package_has_the_version_of_the_programs():
    name, version = cavea("--version").stdout.split()
    assert (ROOT / "debian/changelog").read_text().startswith(f"{name} ({version}) ")
