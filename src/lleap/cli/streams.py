"""Standard streams whose failure does not end the command, so that its files are still written."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

_NO_READER, BAD_INPUT, NO_SURE_ANSWER, INTERRUPTED = 1, 2, 3, 130  # exit codes


@contextmanager
def guarded_streams() -> Iterator[None]:
    """If standard output failed in the block, say so at its end and exit. The parser's own output is covered too."""
    output, errors = _Outlet(sys.stdout, 1), _Outlet(sys.stderr, 2)
    sys.stdout, sys.stderr = output.as_text(), errors.as_text()
    try:
        yield
    except SystemExit:
        sys.stdout.flush()
        if output.failure is None:
            raise
        if isinstance(output.failure, BrokenPipeError):  # as with `| head`, which wants no more
            raise SystemExit(_NO_READER) from None
        print(f"Standard output cannot be written: {output.failure.strerror}. Send it elsewhere.", file=sys.stderr)
        raise SystemExit(BAD_INPUT) from None


class _Outlet(io.RawIOBase):
    """Passes bytes on to a stream, which is None if it was closed. From the first `failure` on they are dropped."""

    def __init__(self, stream: TextIO | None, descriptor: int) -> None:
        self.failure: OSError | None = None
        self._stream, self._descriptor = stream, descriptor
        if stream is None:
            self._discard()  # or the next file to be opened would take its place

    def as_text(self) -> TextIO:
        stream = self._stream
        if stream is not None and (stream.isatty() or not hasattr(stream, "buffer")):
            return stream
        encoding, errors = (stream.encoding, stream.errors) if stream else ("utf-8", "backslashreplace")
        return io.TextIOWrapper(io.BufferedWriter(self), encoding, errors, line_buffering=True)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def write(self, data: Any) -> int:
        try:
            if self._stream is None:
                raise OSError(errno.EBADF, "it is closed")
            self._stream.buffer.write(data)
            self._stream.buffer.flush()
        except OSError as error:
            self.failure = self.failure or error
            self._discard()  # or Python would fail on what is left in the buffer, as it exits
        return len(data)

    def _discard(self) -> None:
        if (null := os.open(os.devnull, os.O_WRONLY)) != self._descriptor:
            os.dup2(null, self._descriptor)
            os.close(null)
        os.set_inheritable(self._descriptor, True)
