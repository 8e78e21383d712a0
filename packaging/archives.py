"""The archive for C and C++. It works wherever it is unpacked."""

from __future__ import annotations

import os
import re
import shutil
from pathlib import Path

from systems import System
from tools import ROOT, output_of, run

TEMPLATES = ROOT / "packaging"


def write(system: System, version: str, licences: Path, scratch: Path, output: Path) -> None:
    tree = scratch / f"terrainguard-{version}-{system.name}"
    (lay_out_for_windows if system.is_windows else lay_out_as_installed)(system, version, tree)
    write_relocatable_pkg_config(version, tree)
    documents = tree / "share/doc/terrainguard"
    shutil.copytree(licences, documents / "licenses")
    for name in ("LICENSE", "README.md"):
        shutil.copy(ROOT / name, documents)
    for name in ("docs", "examples"):
        shutil.copytree(ROOT / name, documents / name)
    kind = "zip" if system.is_windows else "gztar"
    shutil.make_archive(str(output / tree.name), kind, scratch, tree.name, owner="root", group="root")


def lay_out_as_installed(system: System, version: str, tree: Path) -> None:
    """What `make install` gives, but for the static library, which is tied to its compiler."""
    places = [f"DESTDIR={tree.parent}", f"PREFIX=/{tree.name}", f"LIBDIR=/{tree.name}/lib"]
    run(os.environ.get("MAKE", "make"), "--silent", "install-built", f"OUT={system.built}", *places)
    (tree / "lib/libterrainguard.a").unlink()


def lay_out_for_windows(system: System, version: str, tree: Path) -> None:
    cmake = tree / "lib/cmake/terrainguard"
    for folder in (tree / "bin", cmake):
        folder.mkdir(parents=True)
    shutil.copytree(ROOT / "include", tree / "include")
    for name in (system.library, system.command):
        shutil.copy(system.built / name, tree / "bin")
    shutil.copy(system.built / "libterrainguard.dll.a", tree / "lib")
    write_import_library_for_msvc(system, tree / "lib/terrainguard.lib")
    shutil.copy(TEMPLATES / "terrainguardConfig-windows.cmake", cmake / "terrainguardConfig.cmake")
    versions = (TEMPLATES / "terrainguardConfigVersion.cmake.in").read_text()
    (cmake / "terrainguardConfigVersion.cmake").write_text(versions.replace("@VERSION@", version))


def write_import_library_for_msvc(system: System, output: Path) -> None:
    """Microsoft's linker can drop the imports of one that GNU's tools made, so Rust's own linker writes this."""
    functions = sorted(set(re.findall(r"\b(tguard_\w+)\(", (ROOT / "include/terrainguard.h").read_text())))
    exports = system.folder / "terrainguard.def"
    exports.write_text("\n".join([f"LIBRARY {system.library}", "EXPORTS", *functions, ""]))
    linker = Path(output_of("rustc", "--print=target-libdir")).with_name("bin") / "rust-lld"
    run(linker, "-flavor", "link", "/machine:x64", f"/def:{exports}", f"/out:{output}")


def write_relocatable_pkg_config(version: str, tree: Path) -> None:
    text = (TEMPLATES / "terrainguard.pc.in").read_text()
    for mark, value in {"@PREFIX@": "${pcfiledir}/../..", "@LIBDIR@": "${prefix}/lib", "@VERSION@": version}.items():
        text = text.replace(mark, value)
    (tree / "lib/pkgconfig").mkdir(exist_ok=True)
    (tree / "lib/pkgconfig/terrainguard.pc").write_text(re.sub(r"Libs.private:.*\n", "", text))
