"""Letting the library call back into Python without losing an exception, Ctrl-C included."""

from __future__ import annotations

import signal
import threading
import weakref
from typing import Any, Callable

from ._native import PROGRESS, Handle, call

Progress = Callable[[float], object]


class Share(float):
    """The share of the work that is done. For a siting, `message` gives the best plan and the bound."""

    message = ""
    _options: Callable[[], Handle | None] | None = None

    @classmethod
    def of(cls, done: float, message: bytes, options: weakref.ref[Handle] | None) -> Share:
        share = cls(done)
        share.message, share._options = message.decode(), options
        return share

    def stop(self) -> None:
        """Asks `site` to return the best plan that it has. Other jobs go on."""
        options = self._options() if self._options else None
        if options is not None:
            call("options_stop", options)

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy for another process can stop nothing.
        return type(self), (float(self),), {"message": self.message}


class Run:
    """The span of one long call.

    ctypes prints and drops an exception that a callback raises. So it is kept here, the call is
    cancelled, and the exception is raised again when the call has returned. Python may run a signal's
    handler on the way into a callback, where no `try` reaches, so that handler is wrapped as well.
    """

    def __init__(self, handle: Handle, progress: Progress | None, kind: str = "options") -> None:
        """`handle` is the options of a job, or a writer."""
        self._raised: BaseException | None = None
        self._interrupt: Any = None
        self._handle, self._setter = handle, f"{kind}_set_progress"
        options = weakref.ref(handle) if kind == "options" else None
        self._progress = PROGRESS(
            self.shielded(lambda done, message, _: progress and progress(Share.of(done, message, options)))
        )

    def shielded(self, body: Callable[..., object]) -> Callable[..., int]:
        """A callback that tells the library to stop once anything has raised, or `body` returns False."""

        def callback(*arguments: Any) -> int:
            try:
                return int(body(*arguments) is not False and self._raised is None)
            except BaseException as error:
                self._raised = self._raised or error
                return 0

        return callback

    def __enter__(self) -> Run:
        call(self._setter, self._handle, self._progress, None)
        handler = signal.getsignal(signal.SIGINT)
        if callable(handler) and threading.current_thread() is threading.main_thread():
            self._interrupt = signal.signal(signal.SIGINT, self.shielded(handler))
        return self

    def __exit__(self, *_: object) -> None:
        if self._interrupt is not None:
            signal.signal(signal.SIGINT, self._interrupt)
        call(self._setter, self._handle, PROGRESS(), None)
        # The callback refers back to this object, and the cycle would keep the options alive.
        del self._progress
        if self._raised is not None:
            raise self._raised from None
