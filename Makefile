# Needs only Python 3.11+ and make. `make help` lists the targets.
PYTHON ?= python3
USER_ENV := .venv/user
DEV_ENV := .venv/dev
PEER_ENV := .venv/peers
LVLCYC ?= $(USER_ENV)/bin/lvlcyc
INSTALLED := $(if $(filter $(USER_ENV)/%,$(LVLCYC)),$(USER_ENV)/.installed)
SOURCES := $(shell find lvlcyc -type f -not -name '*.pyc')
SAMPLES := $(wildcard $(addprefix sample_meshes/*.,obj off ply npy))
REPORTS := $(SAMPLES:sample_meshes/%=build/%.json) $(SAMPLES:sample_meshes/%=build/%.cycles.ply)

.PHONY: demo help test lint check baselines reports samples picture bench clean
.DELETE_ON_ERROR:

demo: $(INSTALLED) build/double_torus.off.cycles.ply build/double_torus.off.html ## install, and run the main job
	$(LVLCYC) barcode sample_meshes/double_torus.off
	$(LVLCYC) cycles sample_meshes/double_torus.off --all
	@echo "Open build/double_torus.off.html in a browser, or the .ply beside it in a mesh viewer."

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "%-10s %s\n", $$1, $$2 }' Makefile

test: $(DEV_ENV)/.installed ## run the tests
	$(DEV_ENV)/bin/python -m pytest

lint: $(DEV_ENV)/.installed ## run ruff, mypy and import-linter
	$(DEV_ENV)/bin/ruff check .
	$(DEV_ENV)/bin/ruff format --check .
	$(DEV_ENV)/bin/mypy
	$(DEV_ENV)/bin/lint-imports --no-cache

check: $(INSTALLED) ## compare the samples with their baselines
	$(LVLCYC) check sample_meshes --baseline sample_meshes/baselines

baselines: $(INSTALLED) ## record the samples' baselines again
	$(LVLCYC) check sample_meshes --baseline sample_meshes/baselines --update

reports: $(REPORTS) ## write each sample's cycles to build/; safe with -j

build/%.json: sample_meshes/% $(INSTALLED) | build/
	$(LVLCYC) cycles $< --all --min-persistence 2% -o $@

build/%.cycles.ply: sample_meshes/% $(INSTALLED) | build/
	$(LVLCYC) export $< --all --min-persistence 2% -o $@

build/%.html: sample_meshes/% $(INSTALLED) | build/
	$(LVLCYC) export $< -o $@

build/:
	mkdir -p $@

samples: $(DEV_ENV)/.installed ## generate the sample meshes again
	$(DEV_ENV)/bin/python -m sample_meshes.generate

picture: $(DEV_ENV)/.installed ## draw the README's picture again
	$(DEV_ENV)/bin/lvlcyc export sample_meshes/double_torus.off --all -o docs/double_torus.png

bench: $(INSTALLED) $(PEER_ENV)/.installed ## time lvlcyc against its peers; CASES="noisy cut" picks some
	$(PEER_ENV)/bin/python -m benchmarks.run $(LVLCYC) $(CASES)

clean: ## remove the environments and build/
	rm -rf .venv build

define install
test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
$(@D)/bin/pip install --quiet --disable-pip-version-check $(1)
touch $@
endef

# A clean install without extras, as a user would have it.
$(USER_ENV)/.installed: pyproject.toml $(SOURCES)
	$(call install,.)

$(DEV_ENV)/.installed: pyproject.toml
	$(call install,--editable '.[dev]')

$(PEER_ENV)/.installed: pyproject.toml
	$(call install,'.[bench]')
