"""What surrounds every command: progress, warnings and errors on standard error, and Ctrl-C."""

import logging
import os
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from subprocess import Popen
from typing import Any

import typer

from outrider.basics.errors import InputWarning, OutriderError
from outrider.basics.input_warnings import NOTES
from outrider.cli.output import printable

_QUIET_SECONDS = 1.0  # work that ends sooner shows no progress bar
_COMPILING = "Compiling for this computer. This happens once, and takes up to a minute."


def tell(message: str) -> None:
    """Print one line on standard error, where it cannot spoil a command's result."""
    print(printable(message), file=sys.stderr, flush=True)


class Session:
    """One run of a command: its progress bar, its request to stop, and its compiling processes."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._began = time.monotonic()
        self._bar: Any = None
        self._lock = threading.Lock()
        self._compilers: list[Popen[bytes]] = []

    @property
    def hooks(self) -> Any:
        """The keyword arguments through which a verb reports its progress and is told to stop."""
        return {"stop": self.stop, "progress": self.progress}

    def progress(self, task: str, done: float) -> None:
        """Show the task in hand, and the share of it that is `done`, on the progress bar.

        The bar appears only on a terminal, and only once the work has proved long.
        """
        with self._lock:
            if (
                self._bar is None
                and time.monotonic() > self._began + _QUIET_SECONDS
                and sys.stderr.isatty()
            ):
                from rich.console import Console
                from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

                columns = (
                    TextColumn("{task.description}", markup=False),
                    BarColumn(),
                    TimeElapsedColumn(),
                )
                self._bar = Progress(
                    *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
                )
                self._bar.add_task(task, total=1)
                self._bar.start()
            if self._bar is not None:
                self._bar.update(0, description=task, completed=min(done, 0.999))

    def interrupt(self) -> None:
        """Act on Ctrl-C by asking the work to stop.

        At a second Ctrl-C, or while Numba compiles, the process ends at once.
        """
        from outrider.jit import compiling

        if self.stop.is_set() or compiling.depth:
            self.close()
            tell("Stopped.")
            os._exit(130)  # other threads may be deep in compiled code
        self.stop.set()
        os.write(2, b"\nFinishing. Press Ctrl-C again to quit at once.\n")  # print may be busy

    def first_compile(self) -> None:
        """Tell the user that compiling has begun, and set the other cores to compile ahead."""
        from outrider.runs.compile_ahead import compile_ahead

        tell(_COMPILING)
        self._compilers = compile_ahead()

    def close(self) -> None:
        """End the processes that compile ahead, and remove the progress bar."""
        for process in self._compilers:
            process.kill()
            process.wait()
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def session(*, keeps_best: bool = False) -> Iterator[Session]:
    """Yield a `Session` for a command's work, and print its warnings and errors for the user.

    An `OutriderError`, such as bad input, or a lack of memory ends the command with status 2. With
    `keeps_best`, a first Ctrl-C only ends the searching, and the command goes on with the best
    result so far.
    """
    from outrider.jit import compiling

    current = Session()
    compiling.announce = current.first_compile
    handles_ctrl_c = keeps_best and threading.current_thread() is threading.main_thread()
    listening = _on_ctrl_c(current.interrupt) if handles_ctrl_c else nullcontext()
    try:
        # Whatever a user's policy prints must not spoil the JSON.
        with listening, _printing_notes(), warnings.catch_warnings(), redirect_stdout(sys.stderr):
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
            yield current
        if current.stop.is_set():
            tell("Stopped early: this is the best that was found so far.")
    except OutriderError as error:
        tell(f"Error: {error}")
        raise typer.Exit(2) from None
    except MemoryError:
        tell("Error: The memory ran out. Close other programs, or split the region.")
        raise typer.Exit(2) from None
    finally:
        current.close()
        compiling.announce = None


class _NotePrinter(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"Note: {record.getMessage()}")


@contextmanager
def _printing_notes() -> Iterator[None]:
    printer, level = _NotePrinter(), NOTES.level
    NOTES.addHandler(printer)
    NOTES.setLevel(logging.INFO)
    try:
        yield
    finally:
        NOTES.removeHandler(printer)
        NOTES.setLevel(level)


@contextmanager
def _on_ctrl_c(act: Callable[[], None]) -> Iterator[None]:
    """Call `act` at each Ctrl-C, in place of raising `KeyboardInterrupt`.

    A thread calls it, since on Windows no signal handler runs while the main thread waits for the
    searches.
    """

    def listen() -> None:
        with receiver:
            while number := receiver.recv(1):
                if number[0] == signal.SIGINT:
                    act()

    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    wakeup = signal.set_wakeup_fd(sender.fileno())
    handler = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        signal.set_wakeup_fd(wakeup)
        sender.close()
        listener.join()
