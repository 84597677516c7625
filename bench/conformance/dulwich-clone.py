"""Clones with dulwich's library. Any error is a refusal."""

import io
import sys

from dulwich import porcelain

try:
    porcelain.clone(sys.argv[1], sys.argv[2], errstream=io.BytesIO()).close()
except Exception as error:
    sys.exit(f"fatal: {error!r}")
