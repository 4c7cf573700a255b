"""Work on the catalogue that must not hold up a run, even if the server takes a query and freezes."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from labstore.catalogue.address import CatalogueError

Result = TypeVar("Result")

LONGEST_WAIT = 30.0  # s


def in_time(work: Callable[[], Result]) -> Result:
    """The work goes on in a thread that does not keep the program from ending. It is one transaction."""
    outcome: Future[Result] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(
        target=contextvars.copy_context().run, args=[attempt], name="catalogue", daemon=True
    ).start()
    try:
        return outcome.result(LONGEST_WAIT)
    except TimeoutError:
        raise CatalogueError(f"The catalogue gave no answer within {LONGEST_WAIT:g} s.") from None
