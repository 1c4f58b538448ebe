"""Prints the licence notices of every crate that is linked into the programs, and fails on a licence not listed here."""

import io
import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

PERMITTED = {
    *("0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "ISC", "MIT", "MIT-0"),
    *("Unicode-3.0", "Unlicense", "Zlib"),
    # The fonts that egui carries.
    *("OFL-1.1", "Ubuntu-font-1.0"),
    # Copyleft for its own files only, which are used unchanged; the notice says where they are.
    "MPL-2.0",
}
TARGETS = ["x86_64-unknown-linux-gnu", "x86_64-pc-windows-gnu", "aarch64-apple-darwin"]
NOTICE_FILE = re.compile(r"licen[cs]e|copying|notice|copyright|^ofl|^ufl|^hack-regular\.txt", re.IGNORECASE)


def is_permitted(expression: str) -> bool:
    words = re.findall(r"[()]|[^\s()]+", re.sub(r" WITH \S+", "", expression).replace("/", " OR "))

    def either() -> bool:
        result = both()
        while words and words[0] == "OR":
            words.pop(0)
            result = both() or result
        return result

    def both() -> bool:
        result = single()
        while words and words[0] == "AND":
            words.pop(0)
            result = single() and result
        return result

    def single() -> bool:
        word = words.pop(0)
        if word != "(":
            return word in PERMITTED
        result = either()
        words.pop(0)
        return result

    return bool(words) and either()


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_crates() -> list[dict[str, Any]]:
    targets = [f"--target={target}" for target in TARGETS]
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", *targets)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version=1"))["packages"]
    return [crate for crate in packages if crate["source"] and (crate["name"], "v" + crate["version"]) in linked]


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    crates = linked_crates()
    refused = [f"{crate['name']} ({crate['license']})" for crate in crates if not is_permitted(crate["license"] or "")]
    if refused:
        sys.exit(f"These licences are not on the list in dist/notices.py: {', '.join(refused)}")
    print("Tagscope is built with the Rust standard library (MIT OR Apache-2.0) and these crates, all unchanged.\n")
    users = defaultdict(list)
    for crate in crates:
        authors = f"; by {', '.join(crate['authors'])}" if crate["authors"] else ""
        print(f"{crate['name']} {crate['version']}: {crate['license']}{authors}; source: {crate['repository'] or 'its crate'}")
        root = Path(crate["manifest_path"]).parent
        for path in sorted([*root.glob("*"), *root.glob("fonts/*.txt")]):
            if path.is_file() and NOTICE_FILE.search(path.name):
                users[path.read_text("utf-8", "replace").strip()].append(crate["name"])
    for text, names in users.items():
        print(f"\n{'=' * 79}\nFrom {', '.join(dict.fromkeys(names))}:\n\n{text}")


main()
