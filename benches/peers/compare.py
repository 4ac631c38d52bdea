"""Prints how many times faster tailrisk is than each peer, with one thread on each side."""

import argparse
import os
import statistics
import subprocess
import tempfile
from pathlib import Path

# The peers read these as they are imported.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"):
    os.environ[variable] = "1"

from jobs import JOBS, Job, best_of_three  # noqa: E402


def our_seconds(binary: Path, job: Job) -> float:
    command = [binary, *job.arguments, "--json", "--threads", "1"]
    return best_of_three(lambda: subprocess.run(command, capture_output=True, check=True))


def rounded(ratio: float) -> str:
    return f"{ratio:.1f}" if ratio < 10 else f"{ratio:.0f}"


def row(binary: Path, job: Job, runs: int) -> str:
    ours, ratios = [], []
    for _ in range(runs):
        ours.append(our_seconds(binary, job))
        ratios.append(job.peer_seconds() / ours[-1])
    least, middle, most = (rounded(pick(ratios)) for pick in (min, statistics.median, max))
    return f"{job.peer} | {statistics.median(ours):.2g} s | {middle} | {least} to {most}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("jobs", nargs="*", help=f"of {', '.join(JOBS)}; all by default")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.jobs) - set(JOBS):
        parser.error(f"no such job: {', '.join(unknown)}")
    print("| Job | Peer | Ours | Times faster | Range |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.jobs or JOBS:
            try:
                print(
                    f"| {name} | {row(arguments.binary, JOBS[name](Path(folder)), arguments.runs)} |",
                    flush=True,
                )
            except (FileNotFoundError, subprocess.CalledProcessError) as error:
                print(f"| {name} | skipped: {error} |")


if __name__ == "__main__":
    main()
