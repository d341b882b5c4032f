"""Worker processes that end with their parent, and leave Ctrl-C to it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Generic, TypeVar

from hraman_cli.about import STOP_SIGNALS

Result = TypeVar("Result")
Work = Callable[[Connection], None]  # it must pickle, for workers that are spawned

_FROM_THE_KEYBOARD = {signal.SIGINT, signal.SIGQUIT}  # these reach the whole group, and the parent handles them
_STOP_SIGNALS = {getattr(signal, name) for name in STOP_SIGNALS}


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


def _run(work: Work, parent: Connection) -> None:
    for number in _STOP_SIGNALS:
        ignored = number in _FROM_THE_KEYBOARD or signal.getsignal(number) == signal.SIG_IGN
        signal.signal(number, signal.SIG_IGN if ignored else signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        try:
            work(parent)
        except Exception as error:
            parent.send(error)
        parent.recv()  # stay until the parent ends this process, so that any exit is a fault
    except (EOFError, OSError):
        os._exit(1)


@contextmanager
def _signals_held() -> Iterator[None]:
    """A worker inherits the mask, so no signal reaches it before it is ready."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Workers(Generic[Result]):
    """One process for each piece of work, with a pipe to it. They are killed when the block ends."""

    def __init__(self, works: Sequence[Work]) -> None:
        self._works = works
        self._processes: list[BaseProcess] = []
        self._pipes: list[Connection] = []

    def __enter__(self) -> "Workers[Result]":
        if multiprocessing.get_start_method() != "fork":
            resource_tracker.ensure_running()  # starting it later would unblock the signals
        try:
            with _signals_held():
                for work in self._works:
                    ours, theirs = multiprocessing.Pipe()
                    process = multiprocessing.Process(target=_run, args=(work, theirs), daemon=True)
                    process.start()
                    theirs.close()
                    self._processes.append(process)
                    self._pipes.append(ours)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error: object) -> None:
        with _signals_held():
            for process in self._processes:
                process.kill()
            for process in self._processes:
                process.join()

    def reply(self, job: int, message: object = None) -> Result:
        """What a worker sends next, after any message to it. An error that it met is raised here."""
        pipe = self._pipes[job]
        try:
            if message is not None:
                pipe.send(message)
            ready = wait([pipe, *(process.sentinel for process in self._processes)])
            reply = pipe.recv() if pipe in ready else None
        except (EOFError, ConnectionError):
            reply = None
        if reply is None:
            raise ChildProcessError("A worker process died, perhaps for lack of memory. Try again with --jobs 1.")
        if isinstance(reply, Exception):
            raise reply
        return reply


def _send_each(function: Callable[[int], object], numbers: range, parent: Connection) -> None:
    for number in numbers:
        parent.send(function(number))  # it waits while the pipe is full, so results never pile up


def results_in_order(function: Callable[[int], Result], count: int, jobs: int) -> Generator[Result, None, None]:
    """function(0), function(1) … in that order, however many processes compute them. Closing it ends the processes."""
    with Workers[Result]([partial(_send_each, function, range(job, count, jobs)) for job in range(jobs)]) as workers:
        for number in range(count):
            yield workers.reply(number % jobs)
