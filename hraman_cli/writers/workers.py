"""Worker processes that each compute and format their own chunks, and write them in turn.

Sending chunks back to the parent would cost as much as making them, so only the turn travels.
"""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing.connection import Connection

from hraman_cli.jobs.processes import Workers
from hraman_cli.writers.stream import Checksum, Piece, Stream, put

_THREAD_SWITCH_SECONDS = 2e-4  # with Python's 5 ms, the thread that writes would be late for its turns


def _work(stream: Stream, indices: range, output: Connection, turns: Connection) -> None:
    def write(piece: Piece) -> None:
        turns.send(put(output.fileno(), piece, turns.recv()))

    # A thread waits for the turn, so that the next chunk is made meanwhile.
    thread = ThreadPoolExecutor(1)
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    writing = None
    for index in indices:
        piece = stream.piece(index)
        if writing:
            writing.result()
        writing = thread.submit(write, piece)
    if writing:
        writing.result()


def write_in_turns(
    stream: Stream, descriptor: int, checksum: Checksum, report: Callable[[float], None], jobs: int
) -> Checksum:
    """Compute and write every chunk in several processes, which keep their order."""
    chunks = stream.table.chunks
    # As a Connection, the descriptor reaches the workers under every start method.
    with (
        Connection(os.dup(descriptor)) as output,
        Workers[Checksum]([partial(_work, stream, range(job, chunks, jobs), output) for job in range(jobs)]) as workers,
    ):
        for index in range(chunks):
            workers.send(index % jobs, checksum)
            checksum = workers.reply(index % jobs)
            report(index + 1)
    return checksum
