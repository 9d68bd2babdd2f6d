"""What the add-on asks `cavea`, besides work on a scene."""
import json
import re

import numpy as np

from .jobs import Worker
from .scene import Balloon


def balloon(worker: Worker, preset_or_path: str) -> Balloon:
    amplitudes = json.loads(worker.cavea("balloon", "--json", preset_or_path))["amplitudes"]
    return Balloon(np.array(amplitudes, np.float32))


def outputs_in(listing: str) -> list[str]:
    rows = re.findall(r"^ *\d+ +(\d+) +\d+ +\d+  (.*) \(.*\)(?:, the default)?$", listing, re.M)
    return list(dict.fromkeys(name for channels, name in rows if int(channels)))


def sound_cards(worker: Worker) -> list[str]:
    return outputs_in(worker.cavea("devices"))
