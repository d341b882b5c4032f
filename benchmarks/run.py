"""Measure each speed and memory target beside what it is compared with: `make bench`.

Arguments pick the measurements whose names contain them. The exit status is 1 if a target is missed.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rich.console import Console
from rich.table import Table

HERE = Path(__file__).resolve().parent
HRAMAN = [str(Path(sys.executable).with_name("hraman"))]
TABLE = [*HRAMAN, "xsec", "--range", "912", "1300"]
IMPORT_ASTROPY = [sys.executable, "-c", "import astropy.table"]
# As users have it: with bytecode cached.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
NOISE = 1.05  # two timings of the very same work differ by about this much


def remove_outputs():
    """Freeing the last run's files is no part of the next one."""
    for leftover in Path().glob("out.*"):
        leftover.unlink()


def run(command):
    """The wall time in seconds, and the peak memory of its largest process in MB."""
    remove_outputs()
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=ENVIRONMENT)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"Failed: {' '.join(command)}")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def best(*commands, repeats=3):
    """The least time of each command, run in alternation so that they share any slow spell."""
    return [
        min(times) for times in zip(*([run(command)[0] for command in commands] for _ in range(repeats)), strict=True)
    ]


def median_pair(pairs):
    """The pair of neighbouring times with the median ratio. In a close race, one lucky run would decide `best`."""
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]


def typical(first, second, repeats):
    return median_pair([(run(first)[0], run(second)[0]) for _ in range(repeats)])


def together(first, second):
    """The wall time of two commands that run at once."""
    remove_outputs()
    start = time.perf_counter()
    processes = [subprocess.Popen(one, stdout=subprocess.DEVNULL, env=ENVIRONMENT) for one in (first, second)]
    statuses = [process.wait() for process in processes]
    if any(statuses):
        sys.exit(f"Failed: {' '.join(first)}")
    return time.perf_counter() - start


def two_jobs(work, command, size, repeats):
    """The gain of --jobs 2, beside the most that this machine allows: that of two commands with half the work each.

    `command` ends with the option that takes the size. Both gains are over the same time of one job, which cancels.
    """
    halves = [[*command, str(size / 2), "--jobs", "1", "-o", f"out.{half}.ecsv"] for half in "ab"]
    pairs = [
        (run([*command, str(size), "--jobs", "2", "-o", "out.ecsv"])[0], together(*halves)) for _ in range(repeats)
    ]
    ours, limit = median_pair(pairs)
    share = limit / ours
    return (
        f"{work}, --jobs 2 / two commands",
        f"{ours:.3g} s",
        f"{limit:.3g} s",
        f"{share:.0%} of the gain",
        ">= 85%",
        share >= 0.85,
    )


def workload(name, *arguments):
    return [sys.executable, str(HERE / "workloads.py"), name, *arguments]


def inner_times(name, *arguments):
    """Times that a workload takes of itself, without the interpreter's start."""
    output = subprocess.run(workload(name, *arguments), capture_output=True, text=True, check=True, env=ENVIRONMENT)
    return [float(word) for word in output.stdout.split()]


def faster(work, ours, theirs, target):
    return (
        work,
        f"{ours:.3g} s",
        f"{theirs:.3g} s",
        f"{theirs / ours:,.1f} x faster",
        f">= {target:,}",
        theirs / ours >= target,
    )


def within(work, ours, theirs, target, unit="s"):
    return (
        work,
        f"{ours:.3g} {unit}",
        f"{theirs:.3g} {unit}",
        f"{ours / theirs:.2f} x",
        f"<= {target}",
        ours / theirs <= target,
    )


def kernel():
    in_order, shuffled, paper = inner_times("kernel")
    yield faster("xsec(), 1e6 wavelengths / the paper's method", in_order, paper, 8000)
    yield within("shuffled / sorted", shuffled, in_order, 2)


def fitting():
    first, rest, voigt, alpha, series, igm, few_voigt, few = inner_times("fitting")
    yield within("optical_depth around Ly-alpha / a Voigt profile", alpha * 1e3, voigt * 1e3, 0.7, "ms")
    yield within("the same with 200 pixels", few * 1e3, few_voigt * 1e3, 4, "ms")
    yield within("the whole series / 30 Voigt profiles", series * 1e3, voigt * 30e3, 0.5, "ms")
    yield within("igm_optical_depth / a Voigt profile", igm * 1e3, voigt * 1e3, 20, "ms")
    yield within("first calls of optical_depth, both ranges / the cap", first + rest, 0.5, 1)
    opacity = [*HRAMAN, "opacity", "--range", "900", "1300", "--points", "1e6", "--jobs", "1", "-o", "out.fits"]
    yield within("opacity, 1e6 rows, all levels / 2 levels", *best(opacity, [*opacity, "--n-max", "2"]), 2)


def geometries():
    shapes = ("paper", "sphere", "shell", "slab")
    for command, target in (
        ("opacity --range 920 1300 --points 1e6 -N 1e22 --jobs 1 -o out.fits", 2.5),
        ("convert 1031.912 -N 1e23", 2),
    ):
        rule, *exact = best(*([*HRAMAN, *command.split(), "--geometry", shape] for shape in shapes), repeats=5)
        for shape, time_taken in zip(shapes[1:], exact, strict=True):
            yield within(f"{command.split()[0]}, {shape} / the paper's rule", time_taken, rule, target)
    rule, *exact, star = (1e3 * one for one in inner_times("spectra"))
    for shape, time_taken in zip(shapes[1:], exact, strict=True):
        yield within(f"spectrum(), {shape} / the paper's rule", time_taken, rule, 2, "ms")
    yield within("spectrum(), 60,000 incident rows / none", star, rule, 3, "ms")


def instrument():
    for command in (
        "opacity --range 3010 4150 --redshift 2.3 --log-n 21 --doppler 15",
        "opacity --range 900 1300 --log-n 21",
        "spectrum --range 3600 22000 -N 1e22 --geometry sphere",
        "igm --range 8000 15000 --redshift 9",
    ):
        sharp = [*HRAMAN, *command.split(), "--points", "2000"]
        yield within(f"{command}: R = 1000 / sharp", *best([*sharp, "--resolution", "1000"], sharp), 3)
    table = [*HRAMAN, "opacity", "--range", "900", "1300", "--log-n", "21", "--resolution", "1e5", "--jobs", "1"]
    (long, large), (short, small) = (run([*table, "--points", rows]) for rows in ("3e6", "3e5"))
    yield within("opacity at R = 1e5, 3e6 / 3e5 rows", long, short, 12)
    yield within("its peak memory", large, small, 1.2, "MB")


def growth():
    """Ten times the lines, levels or views may take ten times as long, and a fifth more for noise."""

    def lines(count):
        draw = random.Random(1).uniform
        return "".join(f" --line {draw(920, 1200):.3f},1,{draw(10, 300):.0f}" for _ in range(count))

    def views(count):
        return ",".join(f"{180 * index / count:.3f}" for index in range(count))

    spectrum = "spectrum -N 1e22 --resolution 1000 --range"
    slab = "transfer --geometry slab --tau 2 --albedo 0.8 --theta-in 30 --theta-out"
    for work, many, few, target in (
        (
            "3,000 / 300 lines, R = 1000",
            f"{spectrum} 3600 22000{lines(3000)}",
            f"{spectrum} 3600 22000{lines(300)}",
            12,
        ),
        ("100 / 10 levels, R = 1000", f"{spectrum} 3000 1e6 --n-max 100", f"{spectrum} 3000 1e6 --n-max 10", 12),
        ("10,000 / 1,000 views of a slab", f"{slab} {views(10000)}", f"{slab} {views(1000)}", 12),
        ("1,000 views / one", f"{slab} {views(1000)}", f"{slab} 120", 3),
    ):
        commands = [[*HRAMAN, *call.split()] for call in (many, few)]
        yield within(work, *best(*commands, repeats=2), target)
        yield within("its peak memory / the cap", run(commands[0])[1], 250, 1, "MB")


def simulations():
    profiles, *costs = inner_times("simulations")
    cases = {"O VI at rest": 3, "He II, expanding": 8, "He II, thin": 8, "a torus, with a view": 20, "a wind": 30}
    cases["a binary with a disc"] = 30
    for (case, target), cost in zip(cases.items(), costs, strict=True):
        yield within(f"simulate to 1%, {case} / 1,000 Voigt profiles", cost, profiles, target)
    times = [1e6 * one for one in inner_times("small_runs")]
    for case, small, large in zip(cases, times[::2], times[1::2], strict=True):
        yield within(f"a photon of 2e4 / of 5e5, {case}", small, large, 2, "µs")
    shell = "simulate --range 6540 6570 --line 1025.27,1,30 -N 1e20 --inner 0.5 --expansion 30 --photons"
    yield two_jobs("4e6 photons", [*HRAMAN, *shell.split()], 4e6, 3)
    yield within("its peak memory / the cap", run([*HRAMAN, *shell.split(), "4e6", "--jobs", "1"])[1], 250, 1, "MB")


def gas_in_cells():
    profiles, sphere, shell, fine = inner_times("cells")
    yield within("simulate to 1%, O VI in 51^3 cells / 1,000 Voigt profiles", sphere, profiles, 8)
    yield within("simulate to 1%, He II in 51^3 cells / 1,000 Voigt profiles", shell, profiles, 20)
    yield within("the same in 128^3 cells, from FITS / in 51^3", fine, shell, 3)
    command = "simulate --range 6540 6570 --line 1025.27,1,30 --cells shell.fits --photons 1e5 --quiet"
    yield within("its peak memory / the cap", run([*HRAMAN, *command.split()])[1], 600, 1, "MB")


def spherical_cells():
    profiles, built_in, radial, sphere, shell, fine = inner_times("spherical_cells")
    yield within("simulate to 1%, He II in 50 radial cells / the built-in shell", radial, built_in, 3)
    yield within("simulate to 1%, O VI in 40 x 20 x 40 cells / 1,000 Voigt profiles", sphere, profiles, 16)
    yield within("simulate to 1%, He II in 40 x 20 x 40 cells / 1,000 Voigt profiles", shell, profiles, 39)
    yield within("the same in 256 x 64 x 128 cells, from FITS / in 40 x 20 x 40", fine, shell, 3)
    command = "simulate --range 6540 6570 --line 1025.27,1,30 --cells spherical.fits --photons 1e5 --quiet"
    yield within("its peak memory / the cap", run([*HRAMAN, *command.split()])[1], 700, 1, "MB")


def models():
    yield within("eight views of a wind / one", *inner_times("views"), 3)
    torus = "simulate --range 6535 6565 --line 1025.27,1,30 --inner 0.6 --polar 55 125 --quiet"
    lists = "--log-n 19.5,19.75,20,20.25,20.5,20.75,21 --expansion 10,15,20,25,30,35,40 --photons"
    yield two_jobs("7 x 7 blocks of 5e4 photons", [*HRAMAN, *torus.split(), *lists.split()], 5e4, 3)
    times = (1e3 * one for one in inner_times("interpolating", "out.a.ecsv"))
    yield within("its interpolator, 2,000 wavelengths / a Voigt profile", *times, 3, "ms")
    many, few = (
        run([*HRAMAN, *torus.split(), "-N", "1e18", "--photons", "1000", "--points", "2000", "--fwhm", widths])[1]
        for widths in (",".join(str(20 + index / 100) for index in range(count)) for count in (400, 40))
    )
    yield within("peak memory, 400 / 40 blocks", many, few, 1.2, "MB")


def fits():
    cold = [*TABLE, "--points", "1e6", "-o", "out.fits"]
    ours, theirs, warm = best(cold, workload("write", "out.fits"), [*cold, "--temperature", "1e4"], repeats=5)
    yield within("1e6 rows to FITS / astropy writing", ours, theirs, 0.8)
    yield within("with --temperature 1e4 / without", warm, ours, 3)


def ecsv():
    (ours,) = best([*TABLE, "--points", "1e6", "-o", "out.ecsv"])
    yield faster("1e6 rows to ECSV / astropy writing", ours, run(workload("write", "out.ecsv"))[0], 20)
    yield faster("1e6 doubles to text: orjson / repr", *inner_times("formatting"), 5)


def jobs():
    yield two_jobs("5e6 rows of ECSV", [*TABLE, "--points"], 5e6, 11)
    for rows, repeats in (("1e3", 61), ("1e5", 61), ("1e7", 1)):
        command = [*TABLE, "--points", rows, "-o", "out.ecsv"]
        yield within(
            f"default jobs / --jobs 1, {rows} rows",
            *typical(command, [*command, "--jobs", "1"], repeats),
            NOISE,
        )


def reading():
    run([*TABLE, "--points", "1e6", "-o", "input.ecsv"])
    yield faster("reading 1e6 wavelengths / Table.read", *inner_times("read", "input.ecsv"), 8)


def keeping():
    for rows, repeats in (("1e6", 3), ("1e7", 1)):
        columns = ["--columns", "wavelength,sigma_1s,sigma_2s", "--digits", "7"]
        run([*HRAMAN, "xsec", "--range", "1000", "1200", "--step", str(200 / float(rows)), *columns, "-o", "in.csv"])
        command = [*HRAMAN, "convert", "-i", "in.csv", "--quiet"]
        yield within(
            f"convert, {rows} rows of three numbers / --keep none",
            *best(command, [*command, "--keep", "none"], repeats=repeats),
            3,
        )
        yield within("its peak memory / the cap", run(command)[1], 250, 1, "MB")


def width():
    for columns in (16384, 1638):
        lines = [
            ",".join(["wavelength", *(f"c{index}" for index in range(columns))]),
            *["1030" + ",1.5" * columns] * 50,
        ]
        Path(f"wide_{columns}.csv").write_text("\n".join(lines))
    commands = ([*HRAMAN, "convert", "-i", f"wide_{columns}.csv", "--quiet"] for columns in (16384, 1638))
    yield within("50 rows, 16,384 / 1,638 kept columns", *best(*commands), 12)
    Path("long.csv").write_text("wavelength,note\n" + "1030,a\n" * 20000 + "1030," + "x" * 50000)
    memory = run([*HRAMAN, "convert", "-i", "long.csv", "--quiet", "--format", "fits"])[1]
    yield within("a cell of 50,000 characters to FITS / the cap", memory, 250, 1, "MB")


def startup():
    one, usage, astropy = best([*HRAMAN, "xsec", "1031.912"], [*HRAMAN, "--help"], IMPORT_ASTROPY, repeats=9)
    yield within("one wavelength / import astropy.table", one, astropy, 1.4)
    yield within("--help / import astropy.table", usage, astropy, 0.35)


def memory():
    large, small = (run([*TABLE, "--points", rows])[1] for rows in ("3e7", "3e6"))
    yield within("peak memory, 3e7 / 3e6 rows", large, small, 1.2, "MB")
    yield within("peak memory, 3e7 rows / the cap", large, 200, 1, "MB")


def scaling():
    """Ten times the rows may take ten times as long, and a fifth more for noise."""
    for command, rows in (
        ("xsec --range 912 1300 --n-max 100", 5e4),
        ("branching --range 912 1300", 5e5),
        ("convert --range 912 1300 -N 1e22", 2e5),
        ("opacity --range 900 1300 -N 1e22 --temperature 1e4", 3e5),
        ("spectrum --range 3600 22000 -N 1e22", 2e5),
        ("spectrum --range 3600 22000 -N 1e22 --n-max 100", 2e4),
        ("rayleigh --range 912 5000", 3e5),
        ("phase", 3e5),
    ):
        sizes = (
            [*HRAMAN, *command.split(), "--quiet", "--jobs", "1", "--points", str(size)] for size in (10 * rows, rows)
        )
        yield within(
            f"{command}: {10 * rows:.0e} / {rows:.0e} points".replace("e+0", "e"),
            *best(*sizes, repeats=2),
            12,
        )


def main():
    report, met = Table("work / compared with", "hraman", "other", "ratio", "target", "", box=None), True
    console = Console(width=None if sys.stdout.isatty() else 140)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for measure in (
            kernel,
            fitting,
            geometries,
            instrument,
            growth,
            simulations,
            gas_in_cells,
            spherical_cells,
            models,
            fits,
            ecsv,
            jobs,
            reading,
            keeping,
            width,
            startup,
            memory,
            scaling,
        ):
            if not sys.argv[1:] or any(word in measure.__name__ for word in sys.argv[1:]):
                print(f"Measuring {measure.__name__} ...", file=sys.stderr)
                for *cells, holds in measure():
                    report.add_row(*cells, "ok" if holds else "MISSED")
                    met &= holds
        os.chdir(HERE)
    console.print(report)
    sys.exit(not met)


if __name__ == "__main__":
    main()
