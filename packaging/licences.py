"""The licences of all that is compiled into the binaries."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from systems import System
from tools import crates, folder_of_crate, output_of

NOTICE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)", re.IGNORECASE)

# From the folder of the crate highs-sys. Its other outside code is not compiled.
HIGHS = ["HiGHS/LICENSE.txt", "HiGHS/THIRD_PARTY_NOTICES.md", "HiGHS/extern/pdqsort/license.txt"]


def text_of(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace").strip() + "\n"


def crates_in(systems: list[System]) -> list[dict[str, Any]]:
    """Cargo's record of each crate that is linked. Those that only help to build are left out."""
    options = ["--locked", "--features=load-gdal"]
    targets = [f"--target={system.target}" for system in systems]
    tree = output_of("cargo", "tree", *options, *targets, "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    return [crate for crate in crates() if (crate["name"], f"v{crate['version']}") in linked]


def notices_of(crate: dict[str, Any], standard_texts: Path) -> list[str]:
    """Its own files. One that has none gets the standard text of the licence that it names."""
    files = sorted(Path(crate["manifest_path"]).parent.iterdir())
    own = [file for file in files if file.is_file() and NOTICE.match(file.name)]
    named = [standard_texts / f"{name}.txt" for name in re.split(r" OR | AND |/", crate["license"] or "")]
    notices = own or [file for file in named if file.exists()]
    if not notices:
        raise SystemExit(f"The crate {crate['name']} comes with no licence that can be passed on.")
    return [text_of(file) for file in notices]


def licences_of(systems: list[System]) -> dict[str, str]:
    """The text of each file of the folder `licenses`."""
    rust = Path(output_of("rustc", "--print=sysroot")) / "share/doc/rust"
    users = defaultdict(list)
    for crate in crates_in(systems):
        authors = ", ".join(re.sub(r"\s*<.*>", "", author) for author in crate["authors"]) or "its authors"
        for notice in notices_of(crate, rust / "licenses"):
            users[notice].append(f"{crate['name']} {crate['version']} ({crate['license']}), by {authors}")
    rule = "=" * 100 + "\n"
    highs = folder_of_crate("highs-sys")
    return {
        "rust-crates.txt": "\n".join(rule + "\n".join(names) + f"\n{rule}\n{text}" for text, names in users.items()),
        "rust-standard-library.html": text_of(rust / "COPYRIGHT-library.html"),
        "highs.txt": f"\n{rule}\n".join(text_of(highs / name) for name in HIGHS),
        **{name: text_of(file) for system in systems for name, file in system.runtimes.items()},
    }


def write(systems: list[System], folder: Path) -> Path:
    folder.mkdir(parents=True)
    for name, text in licences_of(systems).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder
