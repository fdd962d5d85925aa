"""The wheel's `dovecote` command. It hands over to the real one, which is a .NET tool, or says how to get that."""

from __future__ import annotations

import os
import shutil
import sys

_ADVICE = """This is Dovecote's Python package, which is used from Python:

    import dovecote
    print(dovecote.run("model.py", out="my-run"))

The dovecote command is a separate .NET tool. With the .NET 10 SDK, in a clone of Dovecote, run ./dovecote,
or install it:

    scripts/pack
    dotnet tool install --global Dovecote.Cli --add-source artifacts/packages"""


def main() -> int:
    for folder in [*os.get_exec_path(), os.path.expanduser("~/.dotnet/tools")]:
        if (command := shutil.which("dovecote", path=folder)) and not _is_from_wheel(command):
            os.execv(command, [command, *sys.argv[1:]])
    print(_ADVICE, file=sys.stderr)
    return 2


def _is_from_wheel(command: str) -> bool:
    """Every environment that has the package has a script that leads back here."""
    with open(command, "rb") as file:
        return b"dovecote.__main__" in file.read(1 << 18)


if __name__ == "__main__":
    sys.exit(main())
