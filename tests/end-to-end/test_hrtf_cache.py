"""An HRTF that has been made ready is kept on disk, and that changes no byte of the sound."""
from pathlib import Path

from programs import cavea
from scenes import DRY, pair, scene


def response():
    cavea("ir", scene(*DRY, *pair((1, 2, 0), (0, 0, 0))), "-o", "out.wav", "--length", 0.05)
    return Path("out.wav").read_bytes()


def test_a_cached_hrtf_sounds_the_same_and_a_damaged_one_is_made_again(monkeypatch):
    monkeypatch.setenv("CAVEA_CACHE", "off")
    wanted = response()
    monkeypatch.setenv("CAVEA_CACHE", "kept")
    assert response() == wanted
    [stored] = Path("kept").iterdir()
    whole, inode = stored.read_bytes(), stored.stat().st_ino
    assert response() == wanted and stored.stat().st_ino == inode
    middle = len(whole) // 2
    for damaged in whole[:middle], whole[:middle] + b"\x01\x02" + whole[middle + 2:]:
        stored.write_bytes(damaged)
        assert response() == wanted and stored.read_bytes() == whole
