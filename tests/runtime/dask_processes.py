"""Real Dask processes on the loopback address, which a test can kill or freeze."""

import os
import subprocess
import sys


class DaskProcesses:
    def __init__(self, folder):
        self._folder, self._processes = folder, []
        self._meeting = str(folder / "scheduler.json")

    def start_scheduler(self):
        from distributed import Client

        self.scheduler = self._start("scheduler", "--port", "0")
        with Client(scheduler_file=self._meeting, timeout=60, set_as_default=False) as client:
            self.address = client.scheduler.address

    def start_workers(self, count, preload="", nanny=False):
        """`preload` is Python code that each worker runs first."""
        from distributed import Client

        options = ["--nthreads", "1", "--nanny" if nanny else "--no-nanny"]
        if preload:
            script = self._folder / f"preload_{len(self._processes)}.py"
            script.write_text(preload, encoding="utf-8")
            options += ["--preload", str(script)]
        with Client(self.address, timeout=60, set_as_default=False) as client:
            present = len(client.nthreads())
            workers = [self._start("worker", *options) for _ in range(count)]
            client.wait_for_workers(present + count, timeout=60)
        return workers

    def close(self):
        for process in reversed(self._processes):
            process.kill()
            process.wait()

    def _start(self, *arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", self._meeting]
        line += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self._folder)}
        self._processes.append(subprocess.Popen(line, cwd=self._folder, env=environment, **quiet))
        return self._processes[-1]
