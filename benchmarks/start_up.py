"""The command from a cold process, with its kernels cached, beside importing scikit-rf."""

import subprocess
import sys

from measure import best_time, report


def seconds(*arguments):
    command = [sys.executable, *arguments]
    return best_time(lambda: subprocess.run(command, check=True, capture_output=True), least=5)


peer = seconds("-c", "import skrf")
report("import skrf", peer, "s")
for words, target in (
    ("--help", "at most 1.5"),
    ("run feed_12ghz", "at most 10"),
    ("run mso_subscriber", ""),
    ("run cable_plant", ""),
    ("run station_12ghz", ""),
):
    report(
        f"mwcircuit {words}, over that",
        seconds("-m", "mwcircuit", *words.split()) / peer,
        "×",
        target,
    )
