PYTHON ?= python3
BIN := .venv/bin
HRAMAN := $(BIN)/hraman
INSTALLED := .venv/installed
PROGRAM := $(INSTALLED) Makefile $(shell find hraman_cli -name '*.py')

.PHONY: all tables fits figures test lint bench docs clean help
.DELETE_ON_ERROR:

all: tables ## Create .venv, install hraman in it, and regenerate tables/

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[plot]'
	touch $@

# The tools for `make test` and for `make lint`, each of which is an extra in pyproject.toml.
.venv/test-tools .venv/lint-tools: .venv/%-tools: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

# Tables. Each name's variable is its command.
xsec := xsec --range 920 1300 --tolerance 1e-3 --columns wavelength,sigma_total,sigma_1s,sigma_2s,sigma_3s,sigma_3d,sigma_raman,sigma_d
xsec_channels := xsec --range 920 1300 --tolerance 1e-2
branching := branching --range 920 1300 --tolerance 1e-3
opacity := opacity --range 920 10000 --tolerance 1e-3
opacity_1e4K := opacity --range 100 10000 --tolerance 1e-3 --temperature 1e4 --constants measured
convert := convert -i tables/uv_lines.csv -N 1e22 --constants measured
spectrum := spectrum --range 3600 22000 --step 2 -N 1e22
simulate := simulate --range 6540 6570 --line 1025.27,1,30 -N 1e20 --inner 0.5 --expansion 30
igm := igm --range 8000 15000 --step 2 --redshift 9
transfer := transfer --geometry slab --tau 0.01,0.02,0.05,0.1,0.2,0.3,0.5,0.7,1,1.5,2,3,5,7,10,20,50,100,1000 --albedo 0,0.2,0.5,0.8,0.9,0.99,1
widths := widths --log-n 20 --log-n 21 --log-n 22 --log-n 23
phase_s := phase --branch s
phase_d := phase --branch d
rayleigh := rayleigh --range 1100 5000 --step 2
lyman := lyman --upper-max 31 --constants measured
overlap_1s := overlap 1s 2 3 4 5 6 7 8 9 10 11 12
TABLES := xsec xsec_channels branching opacity opacity_1e4K convert spectrum simulate igm transfer widths phase_s phase_d rayleigh lyman overlap_1s

tables: $(TABLES:%=tables/%.ecsv) ## Regenerate the ECSV tables
fits: $(TABLES:%=tables/%.fits) ## Write untracked FITS copies of the tables, with every digit

tables/convert.ecsv tables/convert.fits: tables/uv_lines.csv

tables/%.ecsv: $(PROGRAM)
	$(HRAMAN) $($*) --digits 6 -o $@

tables/%.fits: $(PROGRAM)
	$(HRAMAN) $($*) -o $@

# Figures, each drawn from tables in build/.
FIGURES := cross_sections widths broadband profiles rayleigh polarization geometries raman_polarization igm transfer \
	ovi disc wings
GEOMETRIES := paper sphere shell slab
PAPER := --range 920 1250 --points 20000 --n-max 4
PROFILE_LINES := H-alpha H-beta H-gamma Pa-alpha Pa-beta Br-alpha
word_of = $(word $1,$(subst _, ,$*))

paper_xsec := xsec $(PAPER) --sigma-unit thomson
paper_levels := branching $(PAPER)
paper_branches := branching $(PAPER) --by branch --columns wavelength,br_raman_s,br_raman_d
paper_widths := widths --quiet $(foreach n,20 21 22 23,$(foreach tenth,0 2 4 6 8,--log-n $n.$(tenth))) --log-n 24
paper_rayleigh := rayleigh --range 1100 3000 --points 4000 --sigma-unit thomson

figures: $(FIGURES:%=docs/figures/%.png) docs/figures/fit.png ## Redraw the figures in docs/figures/

docs/figures/fit.png: $(PROGRAM) docs/examples/made_up_data.py | build
	cd build && ../$(BIN)/python ../docs/examples/made_up_data.py
	cd build && ../$(HRAMAN) fit-nebula nebula.fits --resolution 30000 --plot ../$@ -o nebula_row.ecsv

docs/figures/cross_sections.png: build/paper_xsec.fits build/paper_levels.fits build/paper_branches.fits
docs/figures/widths.png: build/paper_widths.fits
docs/figures/broadband.png: $(foreach band,ultraviolet optical infrared-s infrared-d,$(foreach n,21 22 23 24,build/$(band)_$n.fits))
docs/figures/profiles.png: $(foreach line,$(PROFILE_LINES),$(foreach n,21 22 23,build/profile_$(line)_$n.fits))
docs/figures/rayleigh.png: build/paper_rayleigh.fits
docs/figures/polarization.png: tables/phase_s.ecsv tables/phase_d.ecsv
docs/figures/geometries.png: $(GEOMETRIES:%=build/efficiency_%.fits) $(GEOMETRIES:%=build/halpha_%.fits)
docs/figures/raman_polarization.png: $(foreach line,H-alpha Pa-beta,$(foreach n,21 22 23,build/view_$(line)_$n.fits))
docs/figures/igm.png: tables/igm.ecsv
docs/figures/transfer.png: tables/transfer.ecsv
docs/figures/ovi.png: $(foreach angle,45 90 135,build/ovi_$(angle).fits)
docs/figures/disc.png: build/disc.fits
docs/figures/wings.png: $(foreach line,H-alpha H-beta,build/raman-wings_$(line).fits build/electron-wings_$(line).fits)
docs/figures/wings.png: PLOT := --columns total --ylim 0 2.5

docs/figures/%.png:
	@mkdir -p $(@D)
	$(HRAMAN) plot $^ $(PLOT) -o $@

build/paper_%.fits: $(PROGRAM) | build
	$(HRAMAN) $(paper_$*) -o $@

build/ultraviolet_%.fits: $(PROGRAM) | build
	$(HRAMAN) spectrum --range 900 1300 --points 3000 --resolution 300 --log-n $* --columns wavelength,unconverted -o $@

build/optical_%.fits: $(PROGRAM) | build
	$(HRAMAN) spectrum --range 3600 8000 --points 3000 --resolution 300 --log-n $* --columns wavelength,raman -o $@

build/infrared-%.fits: $(PROGRAM) | build
	$(HRAMAN) spectrum --range 8000 50000 --log --points 3000 --resolution 300 --log-n $(call word_of,2) \
		--columns wavelength,raman_$(call word_of,1) -o $@

build/profile_%.fits: $(PROGRAM) | build
	$(HRAMAN) spectrum --around $(call word_of,1) --span 30000 --points 4001 --log-n $(call word_of,2) \
		--geometry sphere --columns velocity,wavelength,raman,raman_d -o $@

build/efficiency_%.fits: $(PROGRAM) | build
	$(HRAMAN) opacity 1031.912 --geometry $* $(foreach n,21 22 23,$(foreach tenth,0 1 2 3 4 5 6 7 8 9,--log-n $n.$(tenth))) \
		--log-n 24 --columns wavelength,column_density,p_raman -o $@

build/halpha_%.fits: $(PROGRAM) | build
	$(HRAMAN) spectrum --around H-alpha --span 60000 --points 6001 --log-n 23 --geometry $* --columns velocity,wavelength,raman -o $@

build/view_%.fits: $(PROGRAM) | build
	$(HRAMAN) spectrum --around $(call word_of,1) --span 30000 --points 2000 --log-n $(call word_of,2) \
		--geometry slab --theta-out 90 --columns velocity,wavelength,polarization_raman -o $@

build/ovi_%.fits: $(PROGRAM) | build
	$(HRAMAN) simulate --range 6815 6845 --points 100 --line 1031.912,1,40 -N 1e24 --separation 5 --ionization 0.4 \
		--expansion 30 --theta-out $* --photons 2e6 -o $@

build/disc.fits: $(PROGRAM) | build
	$(HRAMAN) simulate --range 6816 6838 --points 88 --line 1031.912,1,10 -N 1e24 --separation 5 --ionization 3 \
		--expansion 11 --disc 30 --inclination 60 --phase 0.1,0.25,0.4 --photons 2e6 -o $@

# The source has two Balmer lines, and one very broad line that stands for its ultraviolet continuum.
WINGS := --span 12000 --line 1000,7500,50000 --line 6564.6,150,300 --line 4862.7,75,300 --inner 0.5

build/raman-wings_%.fits: $(PROGRAM) | build
	$(HRAMAN) simulate --around $* $(WINGS) -N 1e22 -o $@

build/electron-wings_%.fits: $(PROGRAM) | build
	$(HRAMAN) simulate --around $* $(WINGS) --electron-tau 2 -o $@

build:
	mkdir -p $@

test: .venv/test-tools ## Run the tests
	$(BIN)/python -m pytest -q -n auto --dist worksteal -rs

lint: .venv/lint-tools ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/test-tools ## Measure accuracy, then speed and memory against their targets
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/nebulae.py
	$(BIN)/python benchmarks/run.py

docs: $(INSTALLED) ## Rewrite docs/reference.md and the type stub from the declared options
	$(BIN)/python docs/generate.py

clean: ## Remove .venv, the FITS copies and the caches
	rm -rf .venv build dist *.egg-info tables/*.fits .hypothesis .mypy_cache .pytest_cache .ruff_cache

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-8s %s\n", $$1, $$2 }' Makefile | sed 's/^make all /make     /'
