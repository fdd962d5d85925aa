"""The two kinds of failure, and the wording of an exception from the user's code."""

from __future__ import annotations

import sys
import traceback


class InvalidInputError(ValueError):
    """A model definition or an option cannot be used as given."""


class ModelFailureError(RuntimeError):
    """The model gave NaN, +inf, a value of the wrong shape, or different values at one point."""


def explain(error: BaseException) -> str:
    """The exception in one line, then its traceback without Dovecote's frames, then the fix if one is known."""
    if isinstance(error, (InvalidInputError, ModelFailureError)):
        return str(error)
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_globals.get("__package__") == __package__:
        frames = frames.tb_next
    try:
        headline = f"{type(error).__name__}: {error}".strip(": ").splitlines()[0]
    except Exception:  # The user's __str__ can fail too.
        headline = type(error).__name__
    details = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
    text = "\n".join(part for part in (headline, details, _fix(error, headline)) if part)
    return text.encode("utf-8", "backslashreplace").decode().replace("\0", "\\0")


def _fix(error: BaseException, headline: str) -> str:
    if isinstance(error, ModuleNotFoundError):
        return (f"The interpreter is {sys.executable}. Install the module for it, put the module beside the model, "
                "or choose another interpreter with --python PATH.")
    if isinstance(error, ImportError) and "GLIBCXX" in str(error):
        return "The module needs a newer C++ library than .NET has loaded. Pass --processes 1 to keep the two apart."
    if isinstance(error, SystemExit):
        return 'A model must not exit. Put code that runs the file as a script under `if __name__ == "__main__":`.'
    if "only integers, slices" in headline or "list indices must be integers or slices, not str" in headline:
        return "x is indexed by position, in the order of the parameters: write x[0], or unpack it as `mu, s = x`."
    return ""
