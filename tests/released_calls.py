"""Calls of each release, as typed and as Python calls. released/VERSION/ holds what that release gave."""

import astropy.units as u

MEASURED, THOMSON = {"constants": "measured"}, {"sigma_unit": "thomson"}

# name: the command line, and the function's positional and keyword arguments
CALLS_1_0 = {
    "xsec_values": ("xsec 1031.912 103.7613nm 12eV", [[1031.912, "103.7613nm", 12 * u.eV]], {}),
    "xsec_thomson": (
        "xsec 972.11 5000 --sigma-unit thomson --n-max 4 --no-damping",
        [[972.11, 5000]],
        {"n_max": 4, "no_damping": True, **THOMSON},
    ),
    "xsec_limit": ("xsec 500 911.9 914 --n-max 12", [[500, 911.9, 914]], {"n_max": 12}),
    "xsec_step": (
        "xsec --range 10eV 11eV --step 0.5 --n-max 2 --sigma-unit m2",
        [],
        {"range": ("10eV", "11eV"), "step": 0.5, "n_max": 2, "sigma_unit": "m2"},
    ),
    "xsec_log_air": (
        "xsec --range 200 900 --unit nm --air --log --points 3 --n-max 1",
        [],
        {"range": [200, 900], "unit": "nm", "air": True, "log": True, "points": 3, "n_max": 1},
    ),
    "xsec_around": (
        "xsec --around Ly-beta --span 40 --points 3 --temperature 1e4 --n-max 3 --constants measured",
        [],
        {"around": "Ly-beta", "span": 40, "points": 3, "temperature": 1e4 * u.K, "n_max": 3, **MEASURED},
    ),
    "xsec_tolerance": (
        "xsec --range 1100 1180 --tolerance 0.03 --columns wavelength,sigma_total",
        [],
        {"range": (1100, 1180), "tolerance": 0.03, "columns": "wavelength,sigma_total"},
    ),
    "xsec_file": (
        "xsec -i lines.csv --keep ion,id --range 1000 1100 --n-max 2",
        [],
        {"input": "lines.csv", "keep": ["ion", "id"], "range": (1000, 1100), "n_max": 2},
    ),
    "branching_levels": ("branching 930.1 1031.912", [[930.1, 1031.912]], {}),
    "branching_channels": (
        "branching 949.7 --by channel --doppler 20 --n-max 12",
        [949.7],
        {"by": "channel", "doppler": 20, "n_max": 12},
    ),
    "branching_branches": ("branching 960 1300 --by branch", [[960, 1300]], {"by": "branch"}),
    "convert_values": ("convert 972.11 1031.912 -N 1e22", [[972.11, 1031.912]], {"column_density": 1e22}),
    "convert_inverse": (
        "convert 6825 --inverse --air --constants measured",
        [6825],
        {"inverse": True, "air": True, **MEASURED},
    ),
    "convert_levels": ("convert 940 --level 2 --level 4 --log-n 23", [940], {"level": [2, 4], "log_n": 23}),
    "convert_file": ("convert -i lines.csv --column 2", [], {"input": "lines.csv", "column": 2}),
    "opacity_bare": ("opacity 930 1210 1e4", [[930, 1210, 1e4]], {}),
    "opacity_columns": (
        "opacity 1020 1030 -N 1e21 --log-n 23",
        [[1020, 1030]],
        {"column_density": 1e21 / u.cm**2, "log_n": [23]},
    ),
    "opacity_redshift": (
        "opacity --around Ly-alpha --span 9000 --points 4 --redshift 2.3 --log-n 21.5 --constants measured",
        [],
        {"around": "Ly-alpha", "span": 9000, "points": 4, "redshift": 2.3, "log_n": 21.5, **MEASURED},
    ),
    "opacity_warm": (
        "opacity 900 911.8 913 1215.7 -N 1e17 --temperature 1e4 --n-max 12",
        [[900, 911.8, 913, 1215.7]],
        {"column_density": 1e17, "temperature": 1e4, "n_max": 12},
    ),
    "spectrum_flat": ("spectrum 1030 4870 6500 -N 1e22", [[1030, 4870, 6500]], {"column_density": 1e22}),
    "spectrum_infrared": (
        "spectrum 12800 18700 --log-n 23 --alpha 0.5 --n-max 12",
        [[12800, 18700]],
        {"log_n": 23, "alpha": 0.5, "n_max": 12},
    ),
    "spectrum_lines": (
        "spectrum 6826 7085 -N 1e23 --line 1031.912,2,150 --line 1037.613,1,150",
        [[6826, 7085]],
        {"column_density": 1e23, "line": ["1031.912,2,150", (1037.613, 1, 150)]},
    ),
    "spectrum_incident": (
        "spectrum --around H-alpha --span 3000 --points 3 -N 1e22 --incident star.csv --flux-column 2",
        [],
        {"around": "H-alpha", "span": 3000, "points": 3, "column_density": 1e22}
        | {"incident": "star.csv", "flux_column": 2},
    ),
    "widths_cold": ("widths -N 1e21 -N 1e22 --upper-max 3", [[1e21, 1e22]], {"upper_max": 3}),
    "widths_warm": (
        "widths --log-n 19 --temperature 1e4 --n-max 12 --constants measured",
        [],
        {"log_n": 19, "temperature": 1e4, "n_max": 12, **MEASURED},
    ),
    "phase_angles": ("phase 0 45 90 --branch d", [[0, 45, 90] * u.deg], {"branch": "d"}),
    "phase_mixed": (
        "phase --points 3 --wavelength 972.11 --level 3 --basis density",
        [],
        {"points": 3, "wavelength": 972.11, "level": 3, "basis": "density"},
    ),
    "phase_meridian": (
        "phase --theta-in 30,60 --theta-out 45 --delta-phi -90 --basis chandrasekhar",
        [],
        {"theta_in": [30, 60], "theta_out": 45, "delta_phi": -90, "basis": "chandrasekhar"},
    ),
    "phase_fourier": (
        "phase --theta-in 30 --theta-out 120 --fourier 0",
        [],
        {"theta_in": 30, "theta_out": "120", "fourier": 0},
    ),
    "rayleigh": ("rayleigh 900 1300 5000 --sigma-unit thomson", [[900, 1300, 5000]], THOMSON),
    "lyman": ("lyman --upper-max 5 --constants measured", [5], MEASURED),
    "overlap_bound": ("overlap 3d 2 3 4", ["3d", [2, 3, 4]], {}),
    "overlap_free": ("overlap 1s 0.5 2 --free --constants measured", ["1s", "0.5,2"], {"free": True, **MEASURED}),
}

SLAB = {"geometry": "slab", "theta_in": 30, "theta_out": 120, "delta_phi": 40}
TYPED_SLAB = "--geometry slab --theta-in 30 --theta-out 120 --delta-phi 40"

CALLS_1_1 = {
    "xsec_all_levels": ("xsec 500 911.9 914", [[500, 911.9, 914]], {}),
    "xsec_helium": (
        "xsec --around Ly-beta --span 30 --points 3 --species HeII --fine-structure --temperature 1e3 --n-max 3",
        [],
        {"around": "Ly-beta", "span": 30, "points": 3, "species": "HeII", "fine_structure": True}
        | {"temperature": 1e3, "n_max": 3},
    ),
    "xsec_rows": ("xsec -i lines.csv --rows 3: --n-max 1", [], {"input": "lines.csv", "rows": "3:", "n_max": 1}),
    "branching_higher": ("branching 800 913 --by channel", [[800, 913]], {"by": "channel"}),
    "convert_sphere": (
        "convert 972.11 1031.912 -N 1e23 --geometry sphere --dust 1e-23",
        [[972.11, 1031.912]],
        {"column_density": 1e23, "geometry": "sphere", "dust": 1e-23},
    ),
    "convert_view": (f"convert 972.11 -N 1e22 {TYPED_SLAB}", [972.11], {"column_density": 1e22, **SLAB}),
    "convert_frames": (
        "convert 1025.28 --redshift 0.5 --source-velocity 20 -N 1e21 --geometry shell --constants measured",
        [1025.28],
        {"redshift": 0.5, "source_velocity": 20, "column_density": 1e21, "geometry": "shell", **MEASURED},
    ),
    "opacity_shell": (
        "opacity 930 1031.912 1300 --log-n 22 --geometry shell",
        [[930, 1031.912, 1300]],
        {"log_n": 22, "geometry": "shell"},
    ),
    "opacity_deuterium": (
        "opacity 911.9 1215.34 1215.6 -N 1e18 --deuterium 2.5e-5 --temperature 1e4",
        [[911.9, 1215.34, 1215.6]],
        {"column_density": 1e18, "deuterium": 2.5e-5, "temperature": 1e4},
    ),
    "opacity_resolution": (
        "opacity 3020 3390 3990 --log-n 20 --redshift 2.3 --resolution 300",
        [[3020, 3390, 3990]],
        {"log_n": 20, "redshift": 2.3, "resolution": 300},
    ),
    "spectrum_sphere": (
        "spectrum 1030 4870 6600 -N 1e22 --geometry sphere --flux-unit Jy --redshift 0",
        [[1030, 4870, 6600]],
        {"column_density": 1e22, "geometry": "sphere", "flux_unit": "Jy", "redshift": 0},
    ),
    "spectrum_view": (
        f"spectrum 1030 12800 -N 1e22 {TYPED_SLAB}",
        [[1030, 12800]],
        {"column_density": 1e22, **SLAB},
    ),
    "spectrum_dusty_ultraviolet": (
        "spectrum 1030 3000 -N 1e22 --geometry shell --dust 1e-22",
        [[1030, 3000]],
        {"column_density": 1e22, "geometry": "shell", "dust": 1e-22},
    ),
    "spectrum_moving_source": (
        "spectrum 6830 6840 -N 1e23 --line 1031.912,1,150 --source-velocity 60 --flux-unit FLAM",
        [[6830, 6840]],
        {"column_density": 1e23, "line": "1031.912,1,150", "source_velocity": 60, "flux_unit": "FLAM"},
    ),
    "spectrum_resolution": (
        "spectrum 6800 6826 6850 -N 1e23 --line 1031.912,1,150 --alpha 0 --resolution 500",
        [[6800, 6826, 6850]],
        {"column_density": 1e23, "line": "1031.912,1,150", "alpha": 0, "resolution": 500},
    ),
    "igm": (
        "igm 11000 12200 12500 --redshift 9 --neutral-fraction 0.5 --bubble 1 --z-end 6 --cosmology WMAP9",
        [[11000, 12200, 12500]],
        {"redshift": 9, "neutral_fraction": 0.5, "bubble": 1, "z_end": 6, "cosmology": "WMAP9"},
    ),
    "igm_resolution": (
        "igm 12100 12300 --redshift 9 --resolution 100",
        [[12100, 12300]],
        {"redshift": 9, "resolution": 100},
    ),
    "transfer_sphere": (
        "transfer --geometry sphere --tau 0.1,10 --albedo 0.5,1",
        [],
        {"geometry": "sphere", "tau": [0.1, 10], "albedo": [0.5, 1]},
    ),
    "transfer_views": (
        "transfer --geometry slab --tau 2 --albedo 0.8 --theta-in 0,30 --theta-out 60,120 --delta-phi 40 --branch d",
        [],
        {"tau": 2, "albedo": 0.8, "branch": "d", **SLAB, "theta_in": [0, 30], "theta_out": [60, 120]},
    ),
    "phase_fine_structure": (
        "phase 0 90 --wavelength 1215.67 --temperature 1e4 --fine-structure",
        [[0, 90]],
        {"wavelength": 1215.67, "temperature": 1e4, "fine_structure": True},
    ),
    "lyman_deuterium": ("lyman --upper-max 3 --species D", [3], {"species": "D"}),
}

CALLS_1_2 = {
    "spectrum_air": ("spectrum 6545 6583 -N 1e22 --air", [[6545, 6583]], {"column_density": 1e22, "air": True}),
    "spectrum_dusty_optical": (
        "spectrum 3000 6500 -N 1e22 --geometry sphere --dust 1e-22",
        [[3000, 6500]],
        {"column_density": 1e22, "geometry": "sphere", "dust": 1e-22},
    ),
}

CALLS_1_3 = {
    "spectrum_absorption": (
        "spectrum 6820 6826 6832 -N 1e22 --alpha 0 --line 1031.912,-0.1,60",
        [[6820, 6826, 6832]],
        {"column_density": 1e22, "alpha": 0, "line": "1031.912,-0.1,60"},
    ),
}

CALLS = {"1.0.0": CALLS_1_0, "1.1.0": CALLS_1_1, "1.2.0": CALLS_1_2, "1.3.0": CALLS_1_3, "1.4.0": {}, "1.5.0": {}}

# name: the options of `simulate`. released/VERSION/ holds what each gave with --photons 2e6.
SIMULATIONS_1_2 = {
    "simulate_shell": {"range": (6544, 6566), "points": 8, "line": "1025.28,1,30", "log_n": 20, "inner": 0.5}
    | {"expansion": 30, "temperature": 5000, "air": True},
    "simulate_torus": {"range": (6400, 6700), "points": 7, "column_density": 1e22, "inner": 0.2, "polar": (60, 120)}
    | {"density_slope": 1.5, "velocity_slope": 1, "expansion": -100, "theta_out": 70, "flux_unit": "Jy"},
    "simulate_wind": {"range": (7502, 7520), "points": 7, "line": "1031.912,1,40", "log_n": 23.5, "separation": 4}
    | {"ionization": 0.2, "expansion": 25, "theta_out": 120, "redshift": 0.1, "resolution": 3000},
    "simulate_electrons": {"around": "H-alpha", "span": 1500, "points": 7, "line": "6564.6,1,300", "electron_tau": 1.5}
    | {"electron_temperature": 2e4, "polar": (0, 60), "theta_out": 100, "source_velocity": 100},
    "simulate_ultraviolet": {"range": (1020, 1032), "points": 7, "log_n": 21.5, "dust": 2e-22, "expansion": 50},
}
SIMULATIONS_1_3 = {
    "simulate_lists": {"range": (6544, 6558), "points": 8, "line": "1025.28,1,60", "log_n": "20,20.2,20.4"}
    | {"inner": 0.5, "expansion": "10,15,20,25"},
    "simulate_binary": {"range": (6818, 6836), "points": 7, "line": "1031.912,1,10", "fwhm": 25, "log_n": 24}
    | {"separation": 5, "ionization": 3, "expansion": 15, "beta": 1, "orbit": 20, "disc": 30}
    | {"inclination": 60, "phase": 0.3},
    "simulate_cones": {"range": (6820, 6836), "points": 7, "line": "1031.912,1,40", "log_n": 23, "polar": (10, 50)}
    | {"bipolar": True, "expansion": 20, "theta_out": 70, "phi_out": 30},
    "simulate_cells": {"range": (6818, 6836), "points": 7, "line": "1031.912,1,40", "cells": "cells.csv"}
    | {"theta_out": 60, "phi_out": 40},
}
SIMULATIONS_1_4 = {
    "simulate_spherical": {"range": (6818, 6836), "points": 7, "line": "1031.912,1,40", "cells": "spherical.csv"}
    | {"bipolar": True, "density_scale": 2, "velocity_scale": 0.5, "theta_out": 60},
}
SIMULATIONS = {"1.2.0": SIMULATIONS_1_2, "1.3.0": SIMULATIONS_1_3, "1.4.0": SIMULATIONS_1_4}

# The wavelengths, log_n and expansion at which released/1.3.0/interpolated.json holds the model of simulate_lists.
INTERPOLATED = ([6545.5, 6549, 6553.3], 20.31, 12.5)


def typed(options):
    """Python's keywords as the shell's words."""
    words = []
    for name, value in options.items():
        values = [] if value is True else value if isinstance(value, tuple) else [value]
        words += [f"--{name.replace('_', '-')}", *map(str, values)]
    return words


# name: the function, and its positional and keyword arguments. released/1.1.0/fitters.json holds the results.
FITTERS = {
    "cold": ("optical_depth", [[900, 1026, 1180, 1215.7, 1300], 1e21], {}),
    "warm": ("optical_depth", [[3010, 3390, 3950, 4011, 4013, 4080], 10**21.4, 2.3, 20], {}),
    "components": ("optical_depth", [[4000, 4030], [2e20, 1e19]], {"redshift": [2.3, 2.31], "doppler": [20, 8]}),
    "deuterium": ("optical_depth", [[1215.34, 1215.5], 1e18, 0, 5], {"deuterium": 2.5e-5, "fine_structure": True}),
    "helium": ("optical_depth", [[303.7, 303.79, 310], 1e18], {"doppler": 3, "species": "HeII"}),
    "medium": ("igm_optical_depth", [[9000, 12200, 12500], 9], {}),
    "bubble": ("igm_optical_depth", [[9750, 10000], 7, 0.5], {"bubble": 1, "z_end": 6, "cosmology": "WMAP9"}),
}
