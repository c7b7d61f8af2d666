import importlib
import os
import platform
import sys
from pathlib import Path

from app.tuning import tune_worker

GROUPS = (
    "isda",
    "book",
    "scenarios",
    "bonds",
    "fund",
    "sheets",
    "models",
    "portfolio",
    "options",
    "desk",
    "work",
    "http",
    "load",
    "memory",
)

chosen = sys.argv[1:] or GROUPS
if unknown := set(chosen) - set(GROUPS):
    sys.exit(f"Unknown group {unknown.pop()}. Choose from {', '.join(GROUPS)}.")
info = Path("/proc/cpuinfo")
names = (
    [line.partition(": ")[2] for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
)
print(f"{next(iter(names), platform.machine())}, {os.cpu_count()} cores, Python {platform.python_version()}")
cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()
for group in chosen:
    module = importlib.import_module(f"benchmarks.{group}")
    tune_worker()
    if hasattr(os, "sched_setaffinity"):
        # Both sides of a ratio run on the same core, servers and peers included. Load tests need them all.
        os.sched_setaffinity(0, cores if group in ("http", "load", "memory") else {min(cores)})
    print(f"\n{module.__doc__}")
    module.run()
