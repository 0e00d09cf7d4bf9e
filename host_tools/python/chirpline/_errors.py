"""One exception for each of the command line's exit statuses."""


class Error(Exception):
    """What went wrong. `help` says what to do about it, where that is known."""

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(message, help)
        self.message = message
        self.help = help

    def __str__(self) -> str:
        return f"{self.message}\nhelp: {self.help}" if self.help else self.message


class Failure(Error):
    """The work was done and found a failure, such as no frame. Exit status 1."""


class InputError(Error, ValueError):
    """Bad usage or input. Exit status 2."""


class BoardError(Error, ConnectionError):
    """The board could not be reached or stopped answering. Exit status 3."""
