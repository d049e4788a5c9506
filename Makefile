PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: install demo test dashboards lint bench study

install: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"shmflow needs Python 3.11 or later: make PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: $(READY)
	$(BIN)/shmflow demo

# Unpacked and not installed, the package starts no service. Without it, its tests skip and say so.
test: $(READY)
	@command -v influxd >/dev/null || test -x .influxdb/usr/bin/influxd || ( \
		mkdir -p .influxdb && cd .influxdb && apt-get download -qq influxdb && \
		dpkg-deb --extract influxdb_*.deb . && rm influxdb_*.deb \
	) || echo "Could not fetch Debian's influxdb. Put influxd 1.x on PATH to run its tests." >&2
	@test -x .grafana-schema/node_modules/.bin/tsc || npm install --prefix .grafana-schema --silent \
		--no-package-lock --ignore-scripts --no-audit --no-fund @grafana/schema@13.2.3 typescript@5.9.3 \
		|| echo "Could not fetch Grafana's schema. Install Node.js and npm to run its tests." >&2
	$(BIN)/python -m pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

dashboards: $(READY)
	$(BIN)/shmflow grafana --store http://influxdb:8086/shmflow --out deploy/grafana \
		--dashboards dashboards --seen-as /etc/grafana/dashboards

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# wawi needs an older NumPy than shmflow's environment holds, so it has its own.
.venv-wawi/.installed: benchmarks/requirements-wawi.txt
	$(PYTHON) -m venv .venv-wawi
	.venv-wawi/bin/python -m pip install --quiet --requirement $<
	touch $@

.venv-pyoma/.installed: benchmarks/requirements-pyoma.txt
	$(PYTHON) -m venv .venv-pyoma
	.venv-pyoma/bin/python -m pip install --quiet --requirement $<
	touch $@

bench: $(READY) .venv-wawi/.installed .venv-pyoma/.installed
	@$(BIN)/python -m benchmarks

study: $(READY)
	@$(BIN)/python -m benchmarks.verdicts
