"""What the package knows of itself without importing numpy."""

VERSION = "1.6.0"

# The signals that end a run tidily. Batch queues send the last four before they kill a job.
STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM", "SIGQUIT", "SIGXCPU", "SIGUSR1", "SIGUSR2")

# Each is a command, a public function and a file in products/ or a folder in OWN_FOLDERS.
TABLES = {
    "xsec": "Cross-sections, in total and for each final state.",
    "branching": "Branching ratios: where one scattering leaves the atom.",
    "convert": "Where Raman scattering moves a line, or where it came from.",
    "opacity": "Opacity, optical depth and transmission.",
    "spectrum": "The Raman spectrum of a column of hydrogen.",
    "simulate": "Monte Carlo spectra of gas that moves, in any shape.",
    "igm": "The damping wing and trough of the intergalactic medium.",
    "transfer": "Exact multiple scattering in a sphere, a shell or a slab.",
    "widths": "Widths at tau = 1 of the Lyman lines and their Raman features.",
    "phase": "Phase functions, polarization and phase matrices.",
    "rayleigh": "The exact Rayleigh cross-section beside five common fits.",
    "lyman": "Lyman lines: centres, oscillator strengths and decay rates.",
    "overlap": "Overlap integrals between an s or d state and p states.",
    "fit-nebula": "The column density of H I in nebulae, from Raman He II 6545.",
}
OWN_FOLDERS = {"fit-nebula": "nebula"}  # of the tables that are built on others
FUNCTIONS = {command.replace("-", "_"): command for command in TABLES}  # each command, by its name in Python
# The other public functions, each with its module.
FOR_FITTERS = {
    "optical_depth": "fitting",
    "igm_optical_depth": "fitting",
    "interpolator": "interpolation.model",
    "read_spectrum": "observations",
}
