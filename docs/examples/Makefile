# A project of your own that keeps its tables up to date. Copy this file into an empty folder, and run make there.
# It needs hraman, STILTS and a Python with astropy on the PATH.

HRAMAN ?= hraman
STILTS ?= stilts
PYTHON ?= python3

# The settings. The tables depend on this file, so make regenerates them after any change here.
RANGE := 920 1300
TOLERANCE := 1e-3
TEMPERATURE := 1e4
COLUMN_DENSITY := 1e22
# He II 972, He II 1025 and the O VI doublet, in vacuum Angstrom.
LINES := 972.11 1025.28 1031.912 1037.613
LEAST_EFFICIENCY := 0.05

ATOM := --constants measured
GRID := --range $(RANGE) --tolerance $(TOLERANCE) --temperature $(TEMPERATURE)
CLOUD := -N $(COLUMN_DENSITY) --geometry shell

# Without these, make would miss a failure early in a pipe, and keep its empty output as if it were up to date.
SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:

TABLES := xsec.fits branching.ecsv convert.ecsv opacity.fits bright_features.csv features.tex

.PHONY: all clean
all: $(TABLES)

xsec.fits: Makefile
	$(HRAMAN) xsec $(GRID) $(ATOM) -o $@

branching.ecsv: Makefile
	$(HRAMAN) branching $(GRID) $(ATOM) -o $@

convert.ecsv: Makefile
	$(HRAMAN) convert $(LINES) $(CLOUD) $(ATOM) -o $@

opacity.fits: Makefile
	$(HRAMAN) opacity $(GRID) -N $(COLUMN_DENSITY) $(ATOM) -o $@

# A pipe into STILTS, which keeps the features that are bright enough to look for.
bright_features.csv: Makefile
	$(HRAMAN) convert $(LINES) $(CLOUD) $(ATOM) \
		| $(STILTS) tpipe in=- ifmt=ecsv cmd='select efficiency>$(LEAST_EFFICIENCY)' ofmt=csv out=$@

# A pipe into astropy, which writes LaTeX. Give it the text: Table.read(sys.stdin) fails, since a pipe can't be rewound.
READ_THE_PIPE := import sys; from astropy.table import Table; table = Table.read(sys.stdin.read(), format="ascii.ecsv")

features.tex: Makefile
	$(HRAMAN) convert $(LINES) $(CLOUD) $(ATOM) --columns wavelength,wavelength_out_air,efficiency --digits 3 \
		| $(PYTHON) -c '$(READ_THE_PIPE); table.write("$@", format="latex", overwrite=True)'

clean:
	rm -f $(TABLES)
