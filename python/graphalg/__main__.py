"""`python -m graphalg` is the command `graphalg`."""

import sys

from graphalg._commands import graphalg

sys.exit(graphalg())
