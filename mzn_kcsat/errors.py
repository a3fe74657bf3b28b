"""The errors that kcsat reports to its user."""

import os

_LONGEST_QUOTE = 40
_LONGEST_CAUSE = 600


class KcsatError(Exception):
    """Something kcsat cannot do, with a message that is fit to show as it is."""


class InputError(KcsatError):
    """A fault in an input file. The message starts with its place."""

    def __init__(self, place: str, cause: str) -> None:
        cause = _printable(shortened(cause, _LONGEST_CAUSE))
        super().__init__(place, cause)
        self.place = place
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class InternalError(KcsatError):
    """A fault in kcsat itself, caught before it became a wrong answer."""

    def __str__(self) -> str:
        return f"{super().__str__()}; this is a bug in kcsat, please report it with the model"


def quoted(text: str) -> str:
    """A piece of an input, for a message."""
    return f"'{shortened(text)}'"


def shortened(text: str, length: int = _LONGEST_QUOTE) -> str:
    half = length // 2
    return text if len(text) <= length + 3 else f"{text[:half]}...{text[-half:]}"


def out_of_range(numeral: str) -> str:
    return f"the number {shortened(numeral)} is out of range: it does not fit in 64 bits"


def _printable(text: str) -> str:
    """A damaged file must not break a message's line, or steer the terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def describe_failure(failure: BaseException) -> str:
    """The one line that a command prints for whatever ended it."""
    if isinstance(failure, KcsatError):
        return str(failure)
    if isinstance(failure, MemoryError):
        return "out of memory"
    if isinstance(failure, OSError):
        # Files are read and written by name, so one without a name is standard output.
        return f"{failure.filename or 'cannot write the results'}: {failure.strerror or failure}"
    import traceback

    frames = traceback.extract_tb(failure.__traceback__)[-1:]
    place = "".join(f" at {os.path.basename(each.filename)}:{each.lineno}" for each in frames)
    return str(InternalError(f"{type(failure).__name__}{place}: {failure}"))
