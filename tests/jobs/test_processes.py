"""Real processes, pipes, terminals and signals."""

import contextlib
import hashlib
import os
import pty
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import HRAMAN

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these look into /proc")


ENDLESS = ["xsec", "--range", "912", "1300", "--points", "1e9"]


PATIENCE_SECONDS = 60


def started_by(method):
    script = (
        f"import multiprocessing as m; m.set_start_method('{method}'); from hraman_cli.cli.main import main; main()"
    )
    return [sys.executable, "-c", script]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def living(session):
    """The command line of each process in a session that still runs."""
    found = {}
    for path in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            state, _, _, member_of = (path / "stat").read_text().rpartition(")")[2].split()[:4]
            if int(member_of) == session and state != "Z":
                found[int(path.name)] = (path / "cmdline").read_text()
    return found


@pytest.fixture
def start(tmp_path):
    processes = []

    def reset_signals():  # a test runner in the background ignores Ctrl-C, and would pass that on
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.signal(signal.SIGQUIT, signal.SIG_DFL)

    def call(command, **options):
        options = {
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "stdin": subprocess.DEVNULL,
            "preexec_fn": reset_signals,
        } | options
        processes.append(subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **options))
        return processes[-1]

    yield call
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def finish(process, data=None):
    out, err = process.communicate(data, timeout=PATIENCE_SECONDS)
    wait_until(lambda: not living(process.pid))
    return process.returncode, out, (err or b"").decode()


@pytest.mark.parametrize(
    ("method", "call"),
    [
        ("fork", "xsec --range 912 1300 --points 1e5"),
        ("fork", "convert --range 900 1300 --points 2e4 -N 1e22 --format fits"),
        ("spawn", "opacity -i in.txt --keep all -N 1e20 -N 1e21 --temperature 1e4 -o out.gz --format csv"),
        ("fork", "opacity --range 920 1300 --points 1e5 -N 1e22 --geometry slab --resolution 3000"),
        ("spawn", "spectrum --range 4000 9000 --points 6e4 -N 1e22 --geometry slab --theta-out 120 --dust 1e-22"),
        ("spawn", "simulate --range 6500 6540 --points 500 -N 1e20 --expansion 0,5 --theta-out 0,9 --photons 2000"),
        ("forkserver", "simulate --range 6810 6850 --points 2000 -N 1e22 --separation 5 --theta-out 90 --photons 3e4"),
        ("spawn", "phase --points 6e4 --format vot"),
        (
            "forkserver",
            "spectrum --around H-alpha --span 9000 --points 6e4 -N 1e22 --line 1026,1,99 --incident in.txt "
            "--flux-unit Jy",
        ),
    ],
)
def test_the_bytes_are_the_same_for_any_job_count(start, tmp_path, method, call):
    (tmp_path / "in.txt").write_text("".join(f"{900 + index / 100} {index}\n" for index in range(30000)))
    digests = set()
    for jobs in ("1", "3"):
        status, out, err = finish(start([*started_by(method), *call.split(), "--quiet", "--jobs", jobs]))
        out = out or (tmp_path / "out.gz").read_bytes()
        assert (status, err) == (0, "")
        assert len(out) > 10**5
        digests.add(hashlib.sha256(out).hexdigest())
    assert len(digests) == 1


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_closed_pipe_ends_everything_silently(start, jobs):
    process = start([*HRAMAN, *ENDLESS, "--jobs", jobs])
    process.stdout.read(10**5)
    process.stdout.close()
    assert finish(process)[::2] == (141, "")


def test_help_into_a_closed_pipe_is_silent_too(start):
    process = start([*HRAMAN, "xsec", "--help"])
    process.stdout.close()
    assert finish(process)[2] == ""


def bytes_in(folder):
    total = 0
    for path in folder.iterdir():
        with contextlib.suppress(FileNotFoundError):  # a run tries its output first, with a file that it removes
            total += path.stat().st_size
    return total


def writing(start, tmp_path, command):
    (tmp_path / "table.ecsv").write_text("old")
    process = start([*command, "-o", "table.ecsv"])
    wait_until(lambda: bytes_in(tmp_path) > 10**7)
    return process


def assert_untouched(tmp_path):
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"table.ecsv": "old"}


@pytest.mark.parametrize(("method", "jobs"), [("fork", "1"), ("fork", "2"), ("spawn", "2")])
@pytest.mark.parametrize(
    ("send", "number", "status"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, 143),
        (os.killpg, signal.SIGQUIT, 131),
        (os.kill, signal.SIGXCPU, 152),
    ],
)
def test_a_signal_leaves_nothing_behind(start, tmp_path, method, jobs, send, number, status):
    process = writing(start, tmp_path, [*started_by(method), *ENDLESS, "--jobs", jobs])
    send(process.pid, number)
    assert finish(process) == (status, b"", "")
    assert_untouched(tmp_path)


def test_ctrl_c_ends_a_simulation_and_its_workers(start):
    process = start([*HRAMAN, "simulate", "6500", "6600", "-N", "1e22", "--photons", "1e12", "--jobs", "2"])
    wait_until(lambda: len(living(process.pid)) > 2)
    os.killpg(process.pid, signal.SIGINT)
    assert finish(process) == (130, b"", "")


def test_a_workers_death_is_a_failure(start, tmp_path):
    process = writing(start, tmp_path, [*started_by("fork"), *ENDLESS, "--jobs", "2"])
    os.kill(max(set(living(process.pid)) - {process.pid}), signal.SIGKILL)
    status, _, err = finish(process)
    assert status == 1
    assert err.startswith("Error: A worker process died")
    assert err.count("\n") == 1
    assert_untouched(tmp_path)


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_workers_end_when_the_parent_is_killed(start, tmp_path, method):
    process = writing(start, tmp_path, [*started_by(method), *ENDLESS, "--jobs", "3"])
    process.kill()
    assert finish(process)[0] == -signal.SIGKILL
    assert (tmp_path / "table.ecsv").read_text() == "old"


SIMULATION = "hraman_cli.simulate(list(range(6000, 26000)), log_n=20, photons=1e5, jobs=2)"


@pytest.mark.parametrize("method", [None, "fork", "spawn", "forkserver"])
def test_the_callers_process_is_left_as_it_was_found(start, tmp_path, method):
    (tmp_path / "script.py").write_text(f"""
import multiprocessing, signal, hraman_cli

def blocked(_=None):
    return signal.pthread_sigmask(signal.SIG_BLOCK, [])

if __name__ == "__main__":
    multiprocessing.set_start_method({method!r}, force=True)
    {SIMULATION}
    print(multiprocessing.get_start_method(allow_none=True), blocked())
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        print(pool.map(blocked, [0]))
""")
    assert finish(start([sys.executable, "script.py"]))[:2] == (0, f"{method} set()\n[set()]\n".encode())


def test_jobs_within_the_callers_own_pool_are_done_by_its_worker(start, tmp_path):
    (tmp_path / "script.py").write_text(f"""
import multiprocessing, hraman_cli

def efficiency(_=None):
    return {SIMULATION}["raman"].value.sum()

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(pool.map(efficiency, [0]) == [efficiency()])
""")
    assert finish(start([sys.executable, "script.py"]))[:2] == (0, b"True\n")


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_script_with_no_guard_is_told_of_the_guard(start, tmp_path, method):
    script = (
        f"import multiprocessing, hraman_cli\nmultiprocessing.set_start_method({method!r}, force=True)\n{SIMULATION}"
    )
    (tmp_path / "script.py").write_text(script)
    status, _, err = finish(start([sys.executable, "script.py"]))
    assert status == 1
    assert '`if __name__ == "__main__":`' in err.splitlines()[-1]


def test_workers_blocked_on_a_pipe_end_too(start):
    process = start([*HRAMAN, *ENDLESS, "--jobs", "2"])
    process.stdout.read(10**5)
    process.kill()
    wait_until(lambda: not living(process.pid))
    assert process.wait() == -signal.SIGKILL


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_full_disk_gives_one_message(start, tmp_path, jobs):
    status, _, err = finish(start([*HRAMAN, *ENDLESS, "--jobs", jobs, "-o", "/dev/full"]))
    assert status == 1
    assert "No space left" in err
    assert err.count("\n") == 1
    (tmp_path / "table.ecsv").write_text("old")
    command = [*HRAMAN, *ENDLESS, "--jobs", jobs, "-o", "table.ecsv"]
    status, _, err = finish(
        start(command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, 10**7)))
    )
    assert status == 1
    assert "Can't write 'table.ecsv'" in err
    assert err.count("\n") == 1
    assert_untouched(tmp_path)


@pytest.mark.parametrize("output", ["/proc/self/table.ecsv", "/dev/fd/77", "/dev/fd/0"])
def test_an_output_that_cannot_be_written_is_found_before_a_simulation_runs(start, output):
    with Path(os.devnull).open("rb") as read_only:
        command = [*HRAMAN, "simulate", "6500", "6600", "-N", "1e22", "--photons", "1e12", "-o", output]
        status, _, err = finish(start(command, stdin=read_only))
    assert status == 1
    assert err.startswith("Error: Can't write")


def test_dev_stdout_appends_where_the_shell_appends(start, tmp_path):
    (tmp_path / "log").write_text("before\n")
    with (tmp_path / "log").open("ab") as log:
        assert finish(start([*HRAMAN, "xsec", "1030", "-o", "/dev/stdout"], stdout=log))[0] == 0
    assert (tmp_path / "log").read_text().startswith("before\n# %ECSV")


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_a_table_is_read_from_a_pipe(start, cli, suffix):
    table = cli(f"xsec 1030 1040 --format {suffix}").data
    command = [*HRAMAN, "branching", "-i", "-", "--columns", "wavelength", "--format", "csv"]
    assert finish(start(command, stdin=subprocess.PIPE), table) == (0, b"wavelength\n1030.0\n1040.0\n", "")


def test_an_endless_binary_pipe_is_refused(start):
    with Path("/dev/zero").open("rb") as zeros:
        status, _, err = finish(start([*HRAMAN, "xsec", "-i", "-"], stdin=zeros))
    assert status == 2
    assert "binary" in err


def at_a_terminal(start, call):
    ours, theirs = pty.openpty()
    process = start(
        [*HRAMAN, *call.split()],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "80"},
    )
    os.close(theirs)
    screen = b""
    with contextlib.suppress(OSError):  # how a terminal says that its other end has closed
        while text := os.read(ours, 2**16):
            screen += text
    os.close(ours)
    return process.wait(), screen.decode()


@pytest.mark.parametrize(
    ("call", "status", "shown"),
    [
        ("xsec 1031.912 --sigma-unit thomson", 0, "34.4048"),
        ("xsec --range 912 1300 --points 7e5 -o out.fits", 0, "━"),
        ("xsec", 2, "Usage:"),
        ("xsec -i -", 2, "Usage:"),
        ("plot", 2, "Usage:"),
        ("xsec 1030 --format fits", 2, "garble"),
    ],
)
def test_at_a_terminal(start, call, status, shown):
    actual_status, screen = at_a_terminal(start, call)
    assert actual_status == status
    assert shown in screen
    assert "%ECSV" not in screen


def test_a_terminal_gets_messages_in_whole_words(start, cli):
    call = "convert 1032 -N 1e22 --theta-in 30"
    screen, logged = at_a_terminal(start, call)[1], cli(call).err
    assert max(map(len, screen.splitlines())) <= 80 < len(logged)
    assert screen.split() == logged.split()


def test_quiet_drops_the_progress_bar(start):
    assert at_a_terminal(start, "xsec --range 912 1300 --points 7e5 -o out.fits --quiet") == (0, "")


def test_a_file_is_written_with_standard_output_closed(start, tmp_path):
    command = [*HRAMAN, "xsec", "1030", "--format", "table", "-o", "out.txt"]
    assert finish(start(command, preexec_fn=lambda: os.close(1))) == (0, b"", "")
    assert "1030" in (tmp_path / "out.txt").read_text()
