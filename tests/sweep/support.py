import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from tests.support import power_system, sql

GAS_PRICE = {"name": "gas_price", "table": "VariableCost", "where": {"t": "gas"}}
NO_SUPPLY = "INSERT INTO TotalAnnualMaxCapacity (r, t, y, val) VALUES ('R', 'gas', '2020', 1)"


def two_plants(path):
    """A demand of 10. Coal gives up to 6 at a cost of 1, and gas the rest at 2: 14 in all."""
    case = power_system(path, plants=(("coal", 1), ("gas", 2)))
    return case.add(TotalAnnualMaxCapacity=[("R", "coal", "2020", 6)])


def gas_at(price):
    return f"UPDATE VariableCost SET val = {price} WHERE t = 'gas'"


def column(folder, name):
    return dict(sql(folder / "summary.sqlite", f"SELECT name, {name} FROM runs ORDER BY position"))


def wait_for(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.05)
    return found


def stalling_once(folder):
    """A file of constraints that, on its first use, leaves its process's id in a marker and then does not end."""
    marker, path = folder / "marker", folder / "stall.py"
    path.write_text(
        "import os, pathlib, time\n"
        f"marker = pathlib.Path({str(marker)!r})\n"
        "if not marker.exists():\n"
        "    marker.write_text(str(os.getpid()))\n"
        "    time.sleep(600)\n"
    )
    return path, lambda: psutil.Process(int(wait_for(lambda: marker.exists() and marker.read_text())))


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def python(*arguments, **options):
    with subprocess.Popen([sys.executable, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for member in (*psutil.Process(process.pid).children(recursive=True), process):
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
