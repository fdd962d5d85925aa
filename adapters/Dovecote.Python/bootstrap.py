"""Makes a package of the modules that the assembly carries. A child interpreter then serves a model with it."""

import os
import sys

PACKAGE = "_dovecote"


def install(sources: str) -> None:
    """The sources are a JSON object from each module's name to its text, in the order of their dependencies."""
    import json
    if PACKAGE in sys.modules:
        return
    package = type(sys)(PACKAGE)
    package.__path__ = []
    sys.modules[PACKAGE] = package
    for name, text in json.loads(sources).items():
        module = sys.modules[f"{PACKAGE}.{name}"] = type(sys)(f"{PACKAGE}.{name}")
        module.__package__ = PACKAGE
        setattr(package, name, module)
        exec(compile(text, f"<dovecote/{name}.py>", "exec"), vars(module))


if __name__ == "__main__":
    # `python -c` puts the current folder on the path, where a user's random.py would hide Python's.
    if sys.path[0] == "":
        del sys.path[0]
    # The pipes move aside, so that a model can neither read requests nor print into replies.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    install(requests.readline().decode())
    sys.modules[f"{PACKAGE}._host"].serve(requests, replies)
