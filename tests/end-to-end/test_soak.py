"""A short soak. It is also the test to run under ThreadSanitizer, which fails a daemon's exit."""
import os

from soak import soak


def test_after_moves_edits_and_clients_the_paths_equal_a_fresh_solve():
    soak(float(os.environ.get("CAVEA_SOAK_S", 2.5)))
