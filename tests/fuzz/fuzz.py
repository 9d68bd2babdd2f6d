#!/usr/bin/python3
"""Builds the libFuzzer targets, and runs them in turn until each has had its minutes of CPU time.

The folder keeps the fuzzer, each corpus, the findings with their reports, and tally.json; a later
run goes on from there. Exits with 1 when there are findings."""
import argparse
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from seeds import ROOT, SEEDS

BUILD = ROOT / "build-fuzz"
LONGEST_INPUT_BYTES = 4096
EMPTY_ROW = {"clock_minutes": 0, "cpu_s": 0, "executions": 0}


def build(fuzzer):
    if not (BUILD / "build.ninja").exists():
        subprocess.run(["meson", "setup", BUILD, ROOT, "-Dfuzzers=true", "-Doptimization=1",
                        "-Db_sanitize=address,undefined", "-Db_lundef=false"],
                       env=os.environ | {"CC": "clang"}, check=True)
    subprocess.run(["ninja", "-C", BUILD, "tests/fuzz/fuzzer"], check=True)
    Path(shutil.copy(BUILD / "tests/fuzz/fuzzer", fuzzer.with_suffix(".new"))).replace(fuzzer)


def sow(folder, target):
    corpus = folder / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    for name, seed in SEEDS[target]().items():
        (corpus / name).write_bytes(seed)


def children_cpu_s():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_slice(folder, target, seconds):
    """What the slice adds to the target's row of the tally."""
    began_s, began_cpu_s = time.monotonic(), children_cpu_s()
    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
        report = subprocess.run(
            [folder / "fuzzer", folder / "corpus" / target, f"-max_total_time={seconds}",
             f"-max_len={LONGEST_INPUT_BYTES}", f"-artifact_prefix={folder}/findings/{target}-",
             "-timeout=0", "-report_slow_units=100000", "-close_fd_mask=3", "-use_value_profile=1",
             "-print_final_stats=1"],
            env=os.environ | {"CAVEA_FUZZ_TARGET": target, "TMPDIR": scratch,
                              "G_DEBUG": "fatal-criticals", "G_SLICE": "always-malloc",
                              "ASAN_OPTIONS": "handle_sigtrap=1:handle_abort=1",
                              "UBSAN_OPTIONS": "print_stacktrace=1"},
            stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace").stderr
    if finding := re.search(r"Test unit written to (.+)", report):
        Path(finding[1] + ".txt").write_text(report[-20000:])
    executions = re.search(r"number_of_executed_units: (\d+)", report)
    if not executions:
        sys.exit(f"the fuzzer did not run:\n{report[-2000:]}")
    return {"clock_minutes": (time.monotonic() - began_s) / 60,
            "cpu_s": children_cpu_s() - began_cpu_s, "executions": int(executions[1])}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(SEEDS))
    parser.add_argument("--folder", type=Path, default=BUILD / "work")
    parser.add_argument("--minutes", type=float, default=10, help="of CPU time a target (10)")
    parser.add_argument("--slice", type=int, default=60, help="seconds of one turn (60)")
    parser.add_argument("--no-build", action="store_true", help="use the folder's fuzzer")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(SEEDS):
        parser.error(f"no target is named {unknown.pop()}")
    # As an exception, so that the fuzzer ends too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))

    folder = options.folder.resolve()
    (folder / "findings").mkdir(parents=True, exist_ok=True)
    if not options.no_build:
        build(folder / "fuzzer")
    tally_path = folder / "tally.json"
    tally = json.loads(tally_path.read_text()) if tally_path.exists() else {}
    targets = options.targets or list(SEEDS)
    for target in targets:
        sow(folder, target)
        tally.setdefault(target, EMPTY_ROW)
    while due := [name for name in targets if tally[name]["cpu_s"] < 60 * options.minutes]:
        for target in sorted(due, key=lambda name: tally[name]["cpu_s"]):
            added = run_slice(folder, target, options.slice)
            tally[target] = {key: round(tally[target][key] + added[key], 2) for key in EMPTY_ROW}
            tally_path.write_text(json.dumps(tally, indent=1) + "\n")
            print(target, tally[target], flush=True)
    findings = sorted((folder / "findings").glob("*.txt"))
    print(f"{len(findings)} findings", *findings, sep="\n")
    return bool(findings)


if __name__ == "__main__":
    sys.exit(main())
