"""Builds the shared library with cargo, and puts it in the wheel."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibraryHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("cargo") is None:
            raise RuntimeError("terrainguard is built with Rust, and cargo is not on the PATH")
        command = ["cargo", "build", "--release", "--locked", "--lib", "--message-format=json-render-diagnostics"]
        environment = dict(os.environ)
        if shutil.which("sh"):
            bindings = subprocess.check_output(["sh", "packaging/gdal-bindings"], cwd=self.root, text=True).strip()
            environment = {"GDAL_VERSION": bindings, **environment} if bindings else environment
        build = subprocess.run(command, cwd=self.root, env=environment, stdout=subprocess.PIPE, text=True, check=False)
        if build.returncode != 0:
            raise RuntimeError(
                "the library did not build; it needs a C++ compiler, CMake, libclang and GDAL "
                "(on Debian: build-essential cmake libclang-dev libgdal-dev pkg-config)"
            )
        messages = [json.loads(line) for line in build.stdout.splitlines() if line.startswith("{")]
        built = [m["filenames"] for m in messages if m.get("target", {}).get("name") == "terrainguard"]
        library = next(Path(name) for name in built[-1] if name.endswith((".so", ".dylib", ".dll")))
        build_data["force_include"][str(library)] = f"terrainguard/{library.name}"
        build_data["pure_python"] = False
        # ctypes ties the wheel to a platform, but to no version of Python.
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
