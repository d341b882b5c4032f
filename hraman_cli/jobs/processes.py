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
_SECONDS_TO_END = 5  # for a worker whose pipe has closed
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


def _forks() -> bool:
    """Whether the caller's start method is fork, which asking leaves unset. Otherwise our workers are spawned.

    A fork server would keep our signal mask for the caller's later processes.
    """
    return (multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]) == "fork"


@contextmanager
def _start_method_kept() -> Iterator[None]:
    """Restore the start method when the block ends.

    Spawning a process fixes the start method for good, and the caller may yet want to choose one.
    """
    before = multiprocessing.get_start_method(allow_none=True)
    try:
        yield
    finally:
        multiprocessing.set_start_method(before, force=True)


class Workers(Generic[Result]):
    """One process for each piece of work, with a pipe to it. They are killed when the block ends."""

    def __init__(self, works: Sequence[Work]) -> None:
        self._works = works
        self._are_forked = _forks()
        self._processes: list[BaseProcess] = []
        self._pipes: list[Connection] = []

    def __enter__(self) -> "Workers[Result]":
        context = multiprocessing.get_context("fork") if self._are_forked else multiprocessing.get_context("spawn")
        if not self._are_forked:
            with _signals_held():
                resource_tracker.ensure_running()  # it unblocks the signals, so it must not start with a worker
        try:
            with _signals_held(), _start_method_kept():
                for work in self._works:
                    ours, theirs = context.Pipe()
                    process = context.Process(target=_run, args=(work, theirs), daemon=True)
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

    def _death(self) -> ChildProcessError:
        """The error for a worker that has ended. One that no signal killed failed in the caller's script."""
        ended = wait([process.sentinel for process in self._processes], _SECONDS_TO_END)
        for process in self._processes:
            if process.sentinel in ended:
                process.join()
        if not self._are_forked and any(process.exitcode == 1 for process in self._processes):
            return ChildProcessError(
                "A worker process failed to start. Each imports your script, so put the script's work under "
                '`if __name__ == "__main__":`, or use one job.'
            )
        return ChildProcessError("A worker process died, perhaps for lack of memory. Try again with one job.")

    def send(self, job: int, message: object) -> None:
        try:
            self._pipes[job].send(message)
        except ConnectionError:
            raise self._death() from None

    def reply(self, job: int) -> Result:
        """What a worker sends next. An error that it met is raised here."""
        pipe = self._pipes[job]
        try:
            ready = wait([pipe, *(process.sentinel for process in self._processes)])
            reply = pipe.recv() if pipe in ready else None
        except (EOFError, ConnectionError):
            reply = None
        if reply is None:
            raise self._death()
        if isinstance(reply, Exception):
            raise reply
        return reply


def _send_each(inherited: Callable[[int], object] | None, numbers: range, parent: Connection) -> None:
    function = inherited or parent.recv()
    for number in numbers:
        parent.send(function(number))  # it waits while the pipe is full, so results never pile up


def results_in_order(function: Callable[[int], Result], count: int, jobs: int) -> Generator[Result, None, None]:
    """The results of function(0), function(1) … in that order, however many processes compute them.

    Closing it ends the processes.
    """
    # A spawned worker gets the function once it runs. Python would wait without end to hand a large one to a worker
    # that failed to start.
    inherited = function if _forks() else None
    with Workers[Result]([partial(_send_each, inherited, range(job, count, jobs)) for job in range(jobs)]) as workers:
        if inherited is None:
            for job in range(jobs):
                workers.send(job, function)
        for number in range(count):
            yield workers.reply(number % jobs)
