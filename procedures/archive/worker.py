"""A worker process: jobs come in on standard input, and entries go out on standard output."""

import os
import pickle
import signal
import sys
from contextlib import suppress


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library or a script prints is no answer
    from procedures.archive.jobs import do

    with suppress(EOFError, BrokenPipeError):  # the parent is done, or gone
        while True:
            answers.write(pickle.dumps(do(pickle.load(sys.stdin.buffer))))
            answers.flush()


if __name__ == "__main__":
    main()
