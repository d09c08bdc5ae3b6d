PYTHON ?= python3
BIN := .venv/bin
FIRST_CALL := The first call of each YoWASP tool on a machine takes up to 90 s.
READY := .venv/ready
PARTS := msl2041 msl2042 msl2160 msl2161 msl3085 max16838

.PHONY: all verilog test test-fpga prove signoff signoff-slice lint synth bench docs clean help

all: verilog ## Set up, write the Verilog to build/ and run the open-string example
	@engine=rtl; \
	$(BIN)/python -c 'from ledcore_sim.toolchain import verilator; verilator()' 2>/dev/null || { \
	    echo "Verilator needs g++, make and perl. Running the reference model instead."; \
	    engine=model; }; \
	$(BIN)/ledcore sim open-string --engine $$engine -o build/open-string

verilog: $(READY) ## Write each part's Verilog to build/
	@echo "Generating Verilog. The first call of Yosys on a machine takes about 15 s."
	@for part in $(PARTS); do \
	    $(BIN)/ledcore verilog $$part -o build/$$part.v && echo "  build/$$part.v" || exit; done

test: $(READY) ## Run every test that needs no synthesis, on Icarus too if it is installed
	@command -v iverilog >/dev/null || echo "Icarus Verilog is not installed: using Verilator alone."
	$(BIN)/pytest -n auto --dist worksteal

test-fpga: $(READY) ## Hold the MSL2042 to its budget, build bitstreams and test netlists
	@echo "$(FIRST_CALL)"
	$(BIN)/python benchmarks/size.py msl2042
	$(BIN)/pytest -n auto --dist worksteal -m synthesis

prove: $(READY) ## Prove every part's safety properties; needs Icarus
	@printf '%s\n' $(PARTS) | xargs -P 2 -I {} sh -c 'said=$$($(BIN)/ledcore prove {} 2>&1); \
	    status=$$?; echo "$$said"; exit $$status'

signoff: $(READY) ## Run plans, proofs, coverage, mutation and soak; write build/signoff/report.html
	$(BIN)/python -m ledcore_tb.signoff

signoff-slice: $(READY) ## Run a short sample of sign-off, and test its tools
	$(BIN)/python -m ledcore_tb.signoff --slice
	$(BIN)/pytest -n auto --dist worksteal -m signoff

lint: $(READY) ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

synth: $(READY) ## Print each core's logic cells, block RAMs and fastest clock
	@echo "$(FIRST_CALL)"
	$(BIN)/python benchmarks/size.py

bench: synth ## Measure the cores' size and the engines' speed
	$(BIN)/python benchmarks/engines.py

docs: $(READY) ## Rewrite the manual's port, option and register tables
	$(BIN)/python -m ledcore.export.markdown docs

clean: ## Remove build/
	rm -rf build

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{printf "make %-14s %s\n", $$1, $$2}'

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	    echo "ledcore needs Python 3.11 or later: name one, as in make PYTHON=python3.11"; exit 1; }
	@echo "Installing the Python packages in .venv; this takes a few minutes."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $@
