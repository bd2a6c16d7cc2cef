#!/bin/sh
# Install a wheel, an sdist or a URL into a clean environment, and use it from another folder.
set -eu
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
"${PYTHON:-python3}" -m venv "$place/env"
"$place/env/bin/python" -m pip install --quiet --disable-pip-version-check "$1"
cd "$place"
unset PYTHONPATH
test "$(env/bin/pinth digits 1e6)" = 1309275628
env/bin/python - <<'PYTHON'
from importlib.resources import files

import pinth

assert pinth.hex_digit(10**6) == 2
assert all((files("pinth") / name).is_file() for name in ("py.typed", "_core.pyi"))
for module in ("plot", "testing"):
    try:
        getattr(pinth, module)
    except ImportError as error:
        assert "pip install" in str(error)
    else:
        raise AssertionError(f"the extra of pinth.{module} is installed without being asked for")
PYTHON
echo "$1 installs and runs on $(env/bin/python -V)"
