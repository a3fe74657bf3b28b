"""The errors that kcsat reports to its user."""


class KcsatError(Exception):
    """Something kcsat cannot do, with a message that is fit to show as it is."""


class InputError(KcsatError):
    """A fault in an input file. The message starts with its place."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place = place
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class InternalError(KcsatError):
    """A fault in kcsat itself, caught before it became a wrong answer."""

    def __str__(self) -> str:
        return f"{super().__str__()}; this is a bug in kcsat, please report it with the model"
