"""The window's share of a core at rest, beside a real pcscd with a tag on vsmartcard's reader. `./dev bench` runs it."""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

READER_PORT = 35963
SECONDS = 30
ULTRALIGHT_ATR = bytes.fromhex("3b8f8001804f0ca0000003060300030000000068")
MEMORY = bytes.fromhex("0400008c 00000001 01480000 e1100600 0300fe00").ljust(64, b"\0")
OK = b"\x90\x00"

apdus: list[bytes] = []


def answer(request: bytes) -> bytes | None:
    if len(request) == 1:
        # Of the reader's own requests, only the one for the ATR gets an answer.
        return ULTRALIGHT_ATR if request == b"\x04" else None
    apdus.append(request)
    if request[1] == 0xCA:
        return MEMORY[:3] + MEMORY[4:8] + OK
    if request[1] == 0xB0:
        start = 4 * request[3]
        return (MEMORY * 2)[start : start + 16] + OK if start < len(MEMORY) else b"\x63\x00"
    return b"\x6a\x81"


def play_tag(reader: socket.socket) -> None:
    while length := reader.recv(2, socket.MSG_WAITALL):
        reply = answer(reader.recv(int.from_bytes(length), socket.MSG_WAITALL))
        if reply is not None:
            reader.sendall(len(reply).to_bytes(2) + reply)


def start_service(path: Path) -> subprocess.Popen[bytes]:
    """systemd's way of passing a socket is the only way to make pcscd use a private one."""
    with socket.socket(socket.AF_UNIX) as door:
        door.bind(str(path))
        door.listen()
        script = "LISTEN_FDS=1 LISTEN_PID=$$ exec pcscd -f -c /etc/reader.conf.d/vpcd 3<&0 </dev/null >/dev/null 2>&1"
        return subprocess.Popen(["sh", "-c", script], stdin=door.fileno())


def busy_seconds(process: int) -> float:
    tasks = Path(f"/proc/{process}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def main(program: str, home: Path) -> None:
    service = start_service(home / "pcscd")
    environment = {**os.environ, "TAGSCOPE_HOME": str(home), "PCSCLITE_CSOCK_NAME": str(home / "pcscd")}
    time.sleep(1)
    reader = socket.create_connection(("127.0.0.1", READER_PORT))
    threading.Thread(target=play_tag, args=[reader], daemon=True).start()
    window = subprocess.Popen([program], env=environment, stderr=subprocess.DEVNULL)
    try:
        time.sleep(10)
        if not apdus:
            sys.exit("The window never read the tag.")
        apdus.clear()
        before = busy_seconds(window.pid)
        time.sleep(SECONDS)
        share = (busy_seconds(window.pid) - before) / SECONDS
        print(f"At rest with a tag on the reader: {share:.2%} of a core, and {len(apdus)} APDUs in {SECONDS} s")
    finally:
        window.kill()
        service.kill()


with tempfile.TemporaryDirectory() as scratch:
    main(sys.argv[1], Path(scratch))
