"""The reverberation graph's tails, as they are heard."""
import numpy as np
import pytest
import soundfile

from programs import cavea
from scenes import RATE_HZ, box_faces, mesh, pair, play_on, polygon, read, rectangle, scene

IN_BOOTH, ALSO_IN_BOOTH, IN_HALL = (1, 2.7, 1.4), (2.4, 4.4, 1.2), (12, 6.5, 1.6)


def booth_and_hall(*lines):
    booth = [face for face in box_faces((0, 2, 0), (4, 5, 2.5)) if any(c[0] != 4 for c in face)]
    room = mesh(("usemtl soft", booth), ("usemtl hard", box_faces((4, 0, 0), (16, 8, 6))))
    return scene(f"/room/r/file {room}", "/material/soft/absorption 0.3", "/air 0",
                 "/material/hard/absorption 0.04", "/material/soft/scattering 0.5",
                 "/material/hard/scattering 0.5", polygon("d", rectangle(0, 4, (3, 0), (4, 2))),
                 *lines)


def level_db(samples):
    return 10 * np.log10(np.sum(samples ** 2) + 1e-30)


def left_db(times_s, *lines):
    cavea("ir", booth_and_hall("/rays 4000", *lines), "-o", "out.wav", "--format", "omni",
          "--length", 4)
    return np.array([level_db(read()[round(time_s * RATE_HZ):]) for time_s in times_s])


def test_the_delay_networks_keep_a_double_slope():
    network, convolved = (left_db([0, 0.1, 0.4, 0.8, 1.6], f"/tail {tail}",
                                  *pair(IN_BOOTH, ALSO_IN_BOOTH))
                          for tail in ("fdn", "convolution"))
    assert network == pytest.approx(convolved, abs=2)
    assert (network[0] - network[1]) / 0.1 > 5 * (network[3] - network[4]) / 0.8


def test_a_shut_door_passes_the_tail_by_its_transmission_beside_diffraction():
    lines = ["/diffraction 1", "/door/d/material hard2", "/material/hard2/absorption 0.2",
             "/door/d/open 0", *pair(IN_HALL, ALSO_IN_BOOTH)]
    thin, thick = (left_db([0, 0.3], *lines, f"/material/hard2/transmission {share}")
                   for share in (0.01, 0.001))
    assert thin - thick == pytest.approx([10, 10], abs=0.5)


def test_live_the_halls_tail_stops_when_the_door_shuts(start_modeler, start_renderer, modeler,
                                                       renderer):
    soundfile.write("noise.wav", np.random.default_rng(1).normal(0, 0.02, RATE_HZ), RATE_HZ)
    daemon = start_renderer("--input", "noise.wav", "--format", "omni", "--record", "out.wav")
    start_modeler("--renderer", renderer.address)
    cavea("send", modeler.address,
          booth_and_hall("/rays 2000", "/order 0", *pair(IN_HALL, (1, 2.2, 1.4))))
    modeler.until(lambda status: status["rays"] > 0)
    opened = play_on(renderer, 1.5)
    cavea("send", modeler.address, scene("/door/d/open 0"))
    shut = play_on(renderer, 1)
    daemon.stop()
    before, after = (level_db(read()[end - RATE_HZ // 5:end]) for end in (opened, shut))
    # Left to ring, the hall would have lost 12 dB.
    assert before > -20 and after < before - 25
