"""Whole processes, by the clock on the wall."""

import os
import subprocess
import tempfile
import time
from typing import NamedTuple


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def timed(*commands):
    """Runs the commands side by side. Their peak memory is added up."""
    with tempfile.TemporaryFile("w+") as output:
        start, kilobytes = time.perf_counter(), 0
        for process in [subprocess.Popen(command, stdout=output) for command in commands]:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                raise subprocess.CalledProcessError(process.returncode, process.args)
            kilobytes += usage.ru_maxrss
        seconds = time.perf_counter() - start
        output.seek(0)
        return Timing(seconds, kilobytes / 1024, output.read())


def median(timings):
    return sorted(timings)[len(timings) // 2]
