"""Whole-process benchmarks, and the comparison with ndeflib. `./dev bench` runs it with speed.rs's output as its argument."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import ndef

Command = list[str | Path]

RELEASE = Path("target/release")
CLI = RELEASE / "tagscope-cli"
# The same messages as in speed.rs.
MESSAGES = {
    "uri": b"\xd1\x01\x0cU\x04example.com",
    "uri_and_text": b"\x91\x01\x0cU\x04example.com\x51\x01\x0bT\x02enShelf 12",
    "poster": b"\xd1\x02\x26Sp\x91\x01\x0cU\x04example.com\x11\x01\x0bT\x02enShelf 12\x51\x03\x01act\x00",
}
scratch = tempfile.TemporaryDirectory()
os.environ["TAGSCOPE_HOME"] = scratch.name


def saved(name: str, content: bytes) -> Path:
    (path := Path(scratch.name, name)).write_bytes(content)
    return path


def seconds(command: Command, runs: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(runs))


def peak_mib(command: Command) -> float:
    done = subprocess.run(["time", "-f", "%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(done.stderr.split()[-1]) / 1024


def plain_records(message: bytes) -> list[object]:
    return list(ndef.message_decoder(message))


def decoding(divan_output: str) -> None:
    print("Decoding, median of each: our full tree against ndeflib's plain records")
    ours = divan_output.split("tagscope_tree")[1]
    for name, message in MESSAGES.items():
        row = next(line for line in ours.splitlines() if re.search(rf" {name} ", line))
        number, unit = re.findall(r"([\d.]+) (ns|µs|ms)", row)[2]
        tree = float(number) * {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3}[unit]
        theirs = statistics.median(timeit.repeat(partial(plain_records, message), number=2000, repeat=9)) / 2000
        print(f"  {name:14}{tree * 1e6:6.2f} µs against {theirs * 1e6:6.2f} µs: {theirs / tree:.1f} times as fast")


def whole_process() -> None:
    path = saved("poster.ndef", MESSAGES["poster"])
    ours = seconds([CLI, "inspect", path], 200)
    theirs = seconds([Path(sys.executable).with_name("ndeftool"), "load", path, "print"], 20)
    print(f"inspect {ours * 1e3:.2f} ms, ndeftool {theirs * 1e3:.1f} ms: {theirs / ours:.0f} times as fast")


def scaling() -> None:
    def payload(size: int) -> bytes:
        return b"\xc5\x00" + size.to_bytes(4, "big") + bytes(range(256)) * (size // 256)

    def records(count: int) -> bytes:
        middle = b"\x01\x0cU\x04example.com"
        return b"\x91" + middle + (b"\x11" + middle) * (count - 2) + b"\x51" + middle

    def listing(size: int) -> bytes:
        data = payload(size * 16 // 58 // 256 * 256)
        return "".join(f"{at:08x}: {data[at:at + 16].hex(' ')}\n" for at in range(0, len(data), 16)).encode()

    print("Ten times the input, with inspect --json")
    cases = [("a message of 32 and 320 KiB", payload, 32 << 10), ("1,000 and 10,000 records", records, 1000), ("a listing of 1 and 10 MiB", listing, 1 << 20)]
    for name, make, size in cases:
        commands: list[Command] = [[CLI, "inspect", "--json", saved(f"{factor}.dump", make(size * factor))] for factor in (1, 10)]
        print(f"  {name:30}" + ", then ".join(f"{seconds(command, 7) * 1e3:.1f} ms and {peak_mib(command):.0f} MiB" for command in commands))


def batch() -> None:
    table = saved("rows.csv", ("id,desk\n" + "".join(f"{row:06},Hall {row % 40}\n" for row in range(100_000))).encode())
    command: Command = [CLI, "batch", "assets/samples/badge.ron", table, "--dry-run"]
    print(f"Checking and listing 100,000 rows: {seconds(command, 5):.2f} s and {peak_mib(command):.0f} MiB")


def window(command: Command, title: str) -> tuple[float, float]:
    """Seconds until the window shows, which is after its first frame, and then its memory."""
    start = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while subprocess.run(["xdotool", "search", "--onlyvisible", "--name", f"^{title}$"], capture_output=True, check=False).returncode:
            assert process.poll() is None, f"{command} ended"
        shown = time.perf_counter() - start
        time.sleep(2)
        memory = int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[0]) / 1024
        process.kill()
    return shown, memory


def windows() -> None:
    runs = [(window([RELEASE / "tagscope"], "Tagscope"), window([RELEASE / "examples/empty_window"], "Empty")) for _ in range(7)]
    for index, what, scale, unit in [(0, "Start-up", 1e3, "ms"), (1, "Memory", 1, "MiB")]:
        ours, empty = (statistics.median(run[side][index] for run in runs) for side in (0, 1))
        print(f"{what}: {ours * scale:.0f} {unit}, an empty window {empty * scale:.0f} {unit}: {ours / empty:.2f} times")


decoding(Path(sys.argv[1]).read_text())
whole_process()
scaling()
batch()
windows()
