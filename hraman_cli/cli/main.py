"""The entry point: one message and the right exit status for whatever goes wrong."""

import gc
import os
import signal
import sys
from types import FrameType

import click

from hraman_cli.about import STOP_SIGNALS
from hraman_cli.cli.commands import hraman
from hraman_cli.cli.feedback import say
from hraman_cli.messages import InputError

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_SIGNALLED = 128


def _stop(number: int, _frame: FrameType | None) -> None:
    raise SystemExit(_SIGNALLED + number)  # leaving this way removes the temporary file and the workers


def _fail(message: str, status: int) -> int:
    say(f"Error: {message}")
    return status


def run() -> int:
    try:
        return hraman.main(prog_name="hraman", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except InputError as error:
        return _fail(str(error), 2)
    except (OSError, ArithmeticError) as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("Out of memory. Use a smaller input, fewer kept columns or fewer --jobs.", 1)


def main() -> None:
    # The products are too small for threads to help, and one thread gives the same bytes for any --jobs.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    for name in STOP_SIGNALS:
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as it is under nohup
            signal.signal(number, _stop)
    status = run()
    gc.freeze()  # Python's last search for garbage would take a tenth of a short run, and all files are closed by now
    sys.exit(status)
