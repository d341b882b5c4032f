"""Worker processes that each compute and format their own chunks, and write them in turn.

Sending chunks back to the parent would cost as much as making them, so only the turn travels.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from hraman_cli.about import STOP_SIGNALS
from hraman_cli.writers.stream import Piece, Stream, Tally, put

_FROM_THE_KEYBOARD = {signal.SIGINT, signal.SIGQUIT}  # these reach the whole group, and the parent handles them
_STOP_SIGNALS = {getattr(signal, name) for name in STOP_SIGNALS}


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


def _work(stream: Stream, indices: range, output: Connection, turns: Connection) -> None:
    for number in _STOP_SIGNALS:
        ignored = number in _FROM_THE_KEYBOARD or signal.getsignal(number) == signal.SIG_IGN
        signal.signal(number, signal.SIG_IGN if ignored else signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def write(piece: Piece) -> None:
        turns.send(put(output.fileno(), piece, turns.recv()))

    try:
        try:
            # A thread waits for the turn, so that the next chunk is made meanwhile.
            thread, writing = ThreadPoolExecutor(1), None
            for index in indices:
                piece = stream.piece(index)
                if writing:
                    writing.result()
                writing = thread.submit(write, piece)
            if writing:
                writing.result()
        except Exception as error:
            turns.send(error)
        turns.recv()  # stay until the parent ends this process, so that any exit is a fault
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


def _take_turn(turns: Connection, workers: list[BaseProcess], tally: Tally) -> Tally:
    try:
        turns.send(tally)
        reply = turns.recv() if turns in wait([turns, *(worker.sentinel for worker in workers)]) else None
    except (EOFError, ConnectionError):
        reply = None
    if reply is None:
        raise ChildProcessError("A worker process died, perhaps for lack of memory. Try again with --jobs 1.")
    if isinstance(reply, Exception):
        raise reply
    return reply


def write_in_turns(stream: Stream, descriptor: int, tally: Tally, report: Callable[[float], None], jobs: int) -> Tally:
    if multiprocessing.get_start_method() != "fork":
        resource_tracker.ensure_running()  # starting it later would unblock the signals
    workers: list[BaseProcess] = []
    turns = []
    try:
        # As a Connection, the descriptor reaches the workers under every start method.
        with _signals_held(), Connection(os.dup(descriptor)) as output:
            for job in range(jobs):
                ours, theirs = multiprocessing.Pipe()
                indices = range(job, stream.table.chunks, jobs)
                worker = multiprocessing.Process(target=_work, args=(stream, indices, output, theirs), daemon=True)
                worker.start()
                theirs.close()
                workers.append(worker)
                turns.append(ours)
        for index in range(stream.table.chunks):
            tally = _take_turn(turns[index % jobs], workers, tally)
            report(index + 1)
        return tally
    finally:
        with _signals_held():
            for started in workers:
                started.kill()
            for started in workers:
                started.join()
