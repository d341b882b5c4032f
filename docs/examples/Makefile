# A project of your own that keeps its tables up to date. Copy this file into an empty folder, and run make there.
# It needs hraman, STILTS and a Python with astropy on the PATH.

HRAMAN ?= hraman
STILTS ?= stilts
PYTHON ?= python3

# The settings. Change one here, or give it as in `make TEMPERATURE=5e3`, and make regenerates the tables.
RANGE := 920 1300
TOLERANCE := 1e-3
TEMPERATURE := 1e4
COLUMN_DENSITY := 1e22
# He II 972, He II 1025 and the O VI doublet, in vacuum Angstrom.
LINES := 972.11 1025.27 1031.912 1037.613
LEAST_EFFICIENCY := 0.05

ATOM := --constants measured
GRID := --range $(RANGE) --tolerance $(TOLERANCE) --temperature $(TEMPERATURE)
CLOUD := -N $(COLUMN_DENSITY) --geometry shell

# Without these, make would miss a failure early in a pipe, and keep its empty output as if it were up to date.
SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:

TABLES := xsec.fits branching.ecsv convert.ecsv opacity.fits bright_features.csv features.tex

.PHONY: all clean always
all: $(TABLES)

# The file settings.txt records the settings of the last run. It is rewritten only if they have changed.
SETTINGS := $(LINES) $(GRID) $(CLOUD) $(ATOM) $(LEAST_EFFICIENCY)
ifneq ($(SETTINGS),$(shell cat settings.txt 2>/dev/null))
settings.txt: always
endif
settings.txt: Makefile
	echo '$(SETTINGS)' > $@

xsec.fits: settings.txt
	$(HRAMAN) xsec $(GRID) $(ATOM) -o $@

branching.ecsv: settings.txt
	$(HRAMAN) branching $(GRID) $(ATOM) -o $@

convert.ecsv: settings.txt
	$(HRAMAN) convert $(LINES) $(CLOUD) $(ATOM) -o $@

opacity.fits: settings.txt
	$(HRAMAN) opacity $(GRID) -N $(COLUMN_DENSITY) $(ATOM) -o $@

# A pipe into STILTS, which keeps the features that are bright enough to look for.
# It carries FITS: if hraman failed, STILTS would wait for ever on empty ECSV, whereas it fails at once on empty FITS.
bright_features.csv: settings.txt
	$(HRAMAN) convert $(LINES) $(CLOUD) $(ATOM) --format fits \
		| $(STILTS) tpipe in=- ifmt=fits cmd='select efficiency>$(LEAST_EFFICIENCY)' ofmt=csv out=$@

# A pipe into astropy, which writes LaTeX. Give it the text: Table.read(sys.stdin) fails, since a pipe can't be rewound.
READ_THE_PIPE := import sys; from astropy.table import Table; table = Table.read(sys.stdin.read(), format="ascii.ecsv")
# --digits leaves wavelengths whole, so astropy does the rounding.
FORMATS := {"wavelength": ".2f", "wavelength_out_air": ".1f", "efficiency": ".3g"}

features.tex: settings.txt
	$(HRAMAN) convert $(LINES) $(CLOUD) $(ATOM) --columns wavelength,wavelength_out_air,efficiency \
		| $(PYTHON) -c '$(READ_THE_PIPE); table.write("$@", format="latex", formats=$(FORMATS), overwrite=True)'

clean:
	rm -f $(TABLES) settings.txt
