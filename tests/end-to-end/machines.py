"""The machines that the manual speaks of, where its ports, names and addresses work as written.
Each has namespaces of its own, and a cable that leads only to the others."""
import contextlib
import json
import subprocess
import tempfile
from pathlib import Path

from hosts import IP, Unavailable, set_up
from programs import PATIENCE_S, eventually

ADDRESSES = {name: f"192.0.2.{number}"
             for number, name in enumerate(["desk", "stage", "left", "right", "booth"], 1)}


@contextlib.contextmanager
def running(*words, **options):
    with subprocess.Popen(words, **options) as process:
        try:
            yield process
        finally:
            # JACK would wait for its lost clients, and all that it leaves goes with the machine.
            process.kill()


class Machine:
    def __init__(self, kept):
        self._kept, self._has_card = kept, False
        Path("hosts").write_text("127.0.0.1 localhost\n" + "".join(
            f"{address} {name}\n" for name, address in ADDRESSES.items()))
        # JACK finds its server in /dev/shm.
        holder = kept.enter_context(running(
            "unshare", "--net", "--mount", "sh", "-ec",
            f"{IP} link set lo up; mount --bind hosts /etc/hosts; mount -t tmpfs tmpfs /dev/shm; "
            "echo ready; exec cat",
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True))
        if (answer := holder.stdout.readline().strip()) != "ready":
            raise Unavailable(answer)
        self.pid = str(holder.pid)
        # Without --root, entering the mounts would leave a chroot.
        self.inside = ["nsenter", "--target", self.pid, "--net", "--mount", "--root", "--wd"]

    def run(self, line):
        return subprocess.run([*self.inside, "bash", "-ec", line], stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=PATIENCE_S)

    def status(self, address):
        """Empty when there is no answer."""
        return json.loads(self.run(f"cavea status {address}").stdout or "{}")

    @contextlib.contextmanager
    def background(self, line):
        """Gives the process, and a function that reads its log."""
        with tempfile.NamedTemporaryFile() as log, running(
                *self.inside, "bash", "-c", f"exec {line}", stdin=subprocess.DEVNULL, stdout=log,
                stderr=log) as process:
            yield process, Path(log.name).read_text

    def fit_sound_card(self):
        if not self._has_card:
            self._kept.enter_context(
                self.background("jackd --no-realtime --sync -d dummy -r 48000 -p 512 -P 24"))
            eventually(lambda: "system:playback_1" in self.run("jack_lsp").stdout)
        self._has_card = True


class Network(contextlib.ExitStack):
    """Makes a machine when it is first named."""

    def __init__(self):
        super().__init__()
        self._machines, self._switch = {}, None

    def __getitem__(self, name):
        if not self._switch:
            self._switch = Machine(self)
            set_up(*self._switch.inside, IP, "link", "add", "switch", "up", "type", "bridge")
        if name not in self._machines:
            machine = self._machines[name] = Machine(self)
            set_up(*self._switch.inside, IP, "link", "add", name, "up", "master", "switch",
                   "type", "veth", "peer", "name", "cable", "netns", machine.pid)
            set_up(*machine.inside, IP, "-batch", "-",
                   text=f"address add {ADDRESSES[name]}/24 dev cable\nlink set cable up\n")
        return self._machines[name]
