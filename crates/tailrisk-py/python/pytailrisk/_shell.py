"""The `tailrisk` command that the wheel installs."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs this process's command line."""
    # Python's own handler would wait for the Rust code to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.shell(["tailrisk", *sys.argv[1:]]))
