"""Builds libdovecote into the Python package. pyproject.toml has the rest."""

from __future__ import annotations

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent

NEEDS = ("Building Dovecote from source needs the .NET 10 SDK, with dotnet on PATH, and a C compiler with zlib's "
         "headers (on Debian: gcc zlib1g-dev). Install those, or install a wheel, which needs none of them.")

# As scripts/build-library, which Windows could not run.
PUBLISH = ["dotnet", "publish", "src/Dovecote.CApi", "-c", "Release", "--use-current-runtime", "-o", "artifacts/native",
           "-v", "quiet", "--nologo", "--disable-build-servers", "-p:RunAnalyzers=false", "-p:NuGetAudit=false"]
LIBRARY = "libdovecote" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


class BuildWithLibrary(build_py):  # type: ignore[misc]
    def run(self) -> None:
        if not has_sdk():
            raise SystemExit(f"error: No .NET 10 SDK was found. {NEEDS}")
        if subprocess.run(PUBLISH, cwd=ROOT).returncode != 0:
            raise SystemExit(f"error: libdovecote could not be built; see above. {NEEDS}")
        super().run()
        shutil.copy(ROOT / "artifacts/native" / LIBRARY, Path(self.build_lib) / "dovecote")


def has_sdk() -> bool:
    """In this folder, global.json makes the question fail unless the SDK is recent enough."""
    dotnet = shutil.which("dotnet")
    return dotnet is not None and subprocess.run([dotnet, "--version"], cwd=ROOT, capture_output=True).returncode == 0


# setuptools sees no extension module, and would call the wheel fit for any platform.
options: dict[str, Any] = {"bdist_wheel": {"plat_name": sysconfig.get_platform()},
                           "build": {"build_base": "artifacts/wheel"}}
setup(cmdclass={"build_py": BuildWithLibrary}, options=options)
