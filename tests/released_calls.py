"""Calls of release 1.0.0, each as typed and as a Python call. released/calls/ holds what that release gave."""

import astropy.units as u

MEASURED, THOMSON = {"constants": "measured"}, {"sigma_unit": "thomson"}

# name: the command line, and the function's positional and keyword arguments
CALLS = {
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
