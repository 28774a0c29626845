PYTHON ?= python3

.PHONY: demo test docs clean

demo: .venv/demo/installed
	.venv/demo/bin/edlrecon demo --overwrite

test: .venv/test/installed
	.venv/test/bin/tox

docs: .venv/test/installed
	.venv/test/bin/tox -e docs

.venv/demo/installed: pyproject.toml
	$(PYTHON) -m venv .venv/demo
	.venv/demo/bin/python -m pip install --quiet --editable .
	touch $@

.venv/test/installed:
	$(PYTHON) -m venv .venv/test
	.venv/test/bin/python -m pip install --quiet "tox>=4.15"
	touch $@

clean:
	rm -rf .venv .tox docs/_build edlrecon-demo
