"""The systems that `make dist` builds for, and the compilers that each needs."""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from tools import ROOT, conda_environment, folder_of_crate, output_of, run, write_if_changed

BUILDS = ROOT / "target/dist-build"

# The oldest systems that the binaries run on. pyogrio's wheels ask for the same.
GLIBC = "2.28"
MACOS = "12.0"

# With the bindings of the oldest GDAL, nothing is called that a newer one alone has.
GDAL_BINDINGS = "3.6.0"


@dataclass
class System:
    name: str
    target: str
    wheel_tag: str
    library: str
    command: str = "terrainguard"
    variables: dict[str, str] = field(default_factory=dict)
    rustc_flags: list[str] = field(default_factory=list)
    cargo_flags: list[str] = field(default_factory=list)
    # The licences of what the compiler links in: a name for each, and its file.
    runtimes: dict[str, Path] = field(default_factory=dict)

    @property
    def is_windows(self) -> bool:
        return "windows" in self.target

    @property
    def folder(self) -> Path:
        return BUILDS / self.name

    @property
    def built(self) -> Path:
        return self.folder / self.target / "release"

    @property
    def first_searched(self) -> Path:
        """The linker looks here before it looks anywhere else."""
        return self.folder / "libraries"

    def use_gcc(self, gcc: str, gxx: str, archives: list[str], cmake: str = "") -> None:
        """Compiles HiGHS and links with one GCC. The named archives go into the binaries, in place of shared ones."""
        settings = f'set(CMAKE_C_COMPILER "{gcc}")\nset(CMAKE_CXX_COMPILER "{gxx}")\n{cmake}'
        toolchain = f'{settings}include("{ROOT}/packaging/highs.cmake")\n'
        self.variables["CMAKE_TOOLCHAIN_FILE"] = str(write_if_changed(self.folder / "toolchain.cmake", toolchain))
        self.variables[f"CC_{self.target}"], self.variables[f"CXX_{self.target}"] = gcc, gxx
        self.rustc_flags.append(f"-Clinker={gcc}")
        self.first_searched.mkdir(exist_ok=True)
        for archive in archives:
            (self.first_searched / archive).unlink(missing_ok=True)
            (self.first_searched / archive).symlink_to(output_of(gxx, f"-print-file-name={archive}"))

    def build(self) -> None:
        cargo_home = os.environ.get("CARGO_HOME", Path.home() / ".cargo")
        anonymous = [f"--remap-path-prefix={cargo_home}=cargo", f"--remap-path-prefix={ROOT}=terrainguard"]
        variables = {
            "GDAL_VERSION": GDAL_BINDINGS,
            # gdal-sys asks the linker for GDAL, and gets an empty one. Its functions are in src/gdal_library.
            "GDAL_LIB_DIR": str(ROOT / "packaging/no-gdal"),
            "CARGO_TARGET_DIR": str(self.folder),
            "CARGO_PROFILE_RELEASE_STRIP": "symbols",
            "CARGO_ENCODED_RUSTFLAGS": "\x1f".join([f"-L{self.first_searched}", *anonymous, *self.rustc_flags]),
            **self.variables,
        }
        flags = ["--release", "--locked", "--features=load-gdal", f"--target={self.target}", *self.cargo_flags]
        run("cargo", "build", *flags, variables=variables)


def linux() -> System:
    """Built against an old glibc, with the C++ library inside."""
    tag = f"manylinux_{GLIBC.replace('.', '_')}_x86_64"
    system = System("linux-x86_64", "x86_64-unknown-linux-gnu", tag, "libterrainguard.so")
    compilers = conda_environment("gcc", ["gxx_impl_linux-64=12.4", f"sysroot_linux-64={GLIBC}"])
    # As it comes, that GCC writes its own folder into each binary, as a place to look for libraries.
    for specs in compilers.glob("lib/gcc/*/*/specs"):
        write_if_changed(specs, specs.read_text().replace(f"%{{!static:-rpath {compilers}/lib}}", ""))
    prefix = f"{compilers}/bin/x86_64-conda-linux-gnu"
    system.use_gcc(f"{prefix}-gcc", f"{prefix}-g++", ["libstdc++.a"])
    system.runtimes["gcc-runtime-linux.txt"] = compilers / "share/licenses/gcc/RUNTIME.LIBRARY.EXCEPTION"
    return system


def windows() -> System:
    """Built with MinGW, whose own DLLs are not needed afterwards."""
    system = System("windows-x86_64", "x86_64-pc-windows-gnu", "win_amd64", "terrainguard.dll", "terrainguard.exe")
    gcc, gxx = "x86_64-w64-mingw32-gcc-posix", "x86_64-w64-mingw32-g++-posix"
    if not shutil.which(gxx):
        raise SystemExit(f"The build for Windows needs {gxx}, from Debian's or Ubuntu's g++-mingw-w64-x86-64-posix.")
    cmake = "set(CMAKE_SYSTEM_NAME Windows)\nset(CMAKE_SYSTEM_PROCESSOR AMD64)\n"
    cmake += "set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)\n"
    system.use_gcc(gcc, gxx, ["libstdc++.a", "libpthread.a"], cmake)
    system.runtimes["gcc-runtime-windows.txt"] = Path("/usr/share/doc/gcc-mingw-w64-base/copyright")
    system.runtimes["mingw-w64.txt"] = Path("/usr/share/doc/mingw-w64-common/copyright")
    stand_in_for_unused_gdal(system)
    if not has_standard_library(system.target):
        build_standard_library(system)
    return system


def macos() -> System:
    """For the machine that builds it. This is untested."""
    machine = platform.machine()
    target = f"{'aarch64' if machine == 'arm64' else machine}-apple-darwin"
    tag = f"macosx_{MACOS.replace('.', '_')}_{machine}"
    variables = {"MACOSX_DEPLOYMENT_TARGET": MACOS}
    return System(f"macos-{machine}", target, tag, "libterrainguard.dylib", variables=variables)


def stand_in_for_unused_gdal(system: System) -> None:
    """MinGW's linker keeps the parts of the `gdal` crate that nothing calls, and wants GDAL's functions for them.

    This linker script gives them `abort`. The build for Linux, which drops those parts, shows that none is called.
    """
    bindings = folder_of_crate("gdal-sys") / "prebuilt-bindings" / "_".join(GDAL_BINDINGS.split(".")[:2])
    functions = re.findall(r"pub fn (\w+)", (bindings / f"gdal_{system.target}.rs").read_text())
    script = "".join(f"PROVIDE({function} = abort);\n" for function in functions)
    write_if_changed(system.first_searched / "libgdal.a", script)


def has_standard_library(target: str) -> bool:
    """Whether Rust has its library for a target, once rustup has been asked for it."""
    folder = Path(output_of("rustc", "--print=target-libdir", f"--target={target}"))
    if not any(folder.glob("libstd-*.rlib")) and shutil.which("rustup"):
        subprocess.run(["rustup", "target", "add", target], cwd=ROOT, check=False)
    return any(folder.glob("libstd-*.rlib"))


def build_standard_library(system: System) -> None:
    """Has Cargo compile Rust's library too, from conda-forge's copy of its source."""
    version = output_of("rustc", "--version").split()[1]
    print(f"Rust's library for {system.target} is not installed, so it is built from source.", flush=True)
    source = conda_environment("rust-src", ["--no-deps", f"rust-src={version}"]) / "lib/rustlib/src/rust/library"
    system.variables |= {"RUSTC_BOOTSTRAP": "1", "__CARGO_TESTS_ONLY_SRC_ROOT": str(source)}
    system.cargo_flags.append("-Zbuild-std=std,panic_unwind")


def buildable_here() -> list[System]:
    if platform.system() == "Darwin":
        return [macos()]
    if (platform.system(), platform.machine()) == ("Linux", "x86_64"):
        return [linux(), windows()]
    raise SystemExit("`make dist` runs on Linux for x86-64, and on macOS. Here, use `make install` or `pip install .`")
