"""Standard output and error that never end a run: closed, without a reader, or short of characters."""

import errno
import io
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

_NO_READER = (errno.EPIPE, errno.EBADF, errno.EINVAL, errno.ECONNRESET)  # Windows gives EINVAL for a closed pipe


class _Outlet(io.FileIO):
    """After a write fails it drops the rest, and keeps the fault."""

    fault: OSError | None = None

    def write(self, data: Any, /) -> int:
        if self.fault is None:
            try:
                return super().write(data)
            except OSError as error:
                self.fault = error
        return len(data)


class _Notices(logging.Handler):
    """Each is shown once, however many workers give it."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._shown:
            self._shown.add(message)
            print(message, file=sys.stderr)  # looked up each time, as the live line puts its own in place


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Output that nobody reads is dropped. Output that is lost on its way to a file makes the exit status 1."""
    _fill_closed_descriptors()
    sys.stdout = _guarded(sys.stdout, sys.__stdout__)
    sys.stderr = _guarded(sys.stderr, sys.__stderr__)
    try:
        yield
    finally:
        sys.stdout.flush()
        outlet = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
        if isinstance(outlet, _Outlet) and outlet.fault and outlet.fault.errno not in _NO_READER:
            sys.exit(f"The standard output cannot be written ({outlet.fault.strerror}), so it is incomplete.")


@contextmanager
def showing_notices() -> Iterator[None]:
    """What the library logs, such as that it is compiling, goes to standard error."""
    logger, handler = logging.getLogger("islandmix"), _Notices()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _fill_closed_descriptors() -> None:
    """The next file to be opened would take the number, and with it whatever a library or a worker prints."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)


def _guarded(stream: TextIO | None, original: TextIO | None) -> TextIO:
    if stream is None:
        stream = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    elif stream is original and not stream.isatty():
        with suppress(OSError):
            stream.flush()
        outlet = _Outlet(stream.fileno(), "w", closefd=False)
        stream = io.TextIOWrapper(io.BufferedWriter(outlet), encoding=stream.encoding, line_buffering=True)
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return stream
