PYTHON ?= $(shell command -v python3 || echo python)
BIN := .venv/bin
SET_UP := @$(PYTHON) tools/environment.py
BENCHMARKS ?= scale survey polynomials beyond reading planning explorer algebraic deterministic first_call interrupts research proofs lanes cluster speed hard

.PHONY: lab app test lint-js notebooks site bench

lab:
	$(SET_UP)
	$(BIN)/mvtsp lab notebooks -- $(LAB_ARGS)

app:
	$(SET_UP) app
	$(BIN)/mvtsp app $(if $(FILE),"$(FILE)") -- $(APP_ARGS)

test:
	$(SET_UP) test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@$(MAKE) --no-print-directory lint-js
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup \
		--nbval --nbval-current-env tests notebooks

lint-js:
	@if command -v npm >/dev/null; then \
		npm install --silent --no-package-lock --no-audit --no-fund && npx eslint widgets; \
	else echo "skipped: ESLint on the JavaScript, as there is no Node"; fi

notebooks:
	$(SET_UP) test
	$(BIN)/python -m tests.refresh_notebooks

site:
	$(SET_UP) site
	$(BIN)/python -m tools.website.build

# WRITE=1 stores the results in docs/. TSPLIB=folder adds the TSPLIB files there.
bench:
	$(SET_UP) bench
	for name in $(BENCHMARKS); do \
		MVTSP_TSPLIB="$(TSPLIB)" $(BIN)/python -m benchmarks.$$name $(if $(WRITE),--write) \
		|| exit; done
