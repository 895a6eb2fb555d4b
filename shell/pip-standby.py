"""Usage: pip-standby.py START_TIME BYTECODE_FOLDER [PIP_ARGUMENT...]

Does what `python -m pip` does, with the compiled code from `wheel_bytecode.py`.

Without arguments for pip, it first loads pip, and then waits for them as a JSON list on stdin. It starts anew if Python or
any of Python's packages has changed since START_TIME, which is in seconds since 1970.
"""
import gc
import glob
import importlib
import json
import os
import runpy
import site
import sys

HERE = os.path.dirname(os.path.realpath(__file__))

# These are no public part of pip. With a pip that lacks one of them, the script starts anew and loads nothing early.
PIP_MODULES = [
    "pip._internal.cli.main",
    "pip._internal.commands.install",
    "pip._internal.resolution.resolvelib.resolver",
]

# Some versions of pip read the certificates while they load.
CERTIFICATES = "/etc/ssl/certs"

# File times are coarse.
CLOCK_TICK = 0.02


def import_neighbour(name):
    """Leaves this folder off the path, because pip would look for installed packages in it."""
    sys.path.insert(0, HERE)
    module = importlib.import_module(name)
    sys.path[:] = [folder for folder in sys.path if folder != HERE]
    return module


def files_behind_pip():
    """What the loaded pip has read. Installing or removing a package changes one of the folders."""
    folders = [*sys.path, *site.getsitepackages(), site.getusersitepackages()]
    patterns = [os.path.join(glob.escape(folder), name) for folder in folders for name in ("*.pth", "*-info")]
    packages = [file for pattern in patterns for file in glob.glob(pattern)]
    modules = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    python = [sys.executable, os.path.join(sys.prefix, "pyvenv.cfg")]
    return [*python, CERTIFICATES, *folders, *packages, *filter(None, modules)]


def change_times(files):
    return {file: os.stat(file).st_ctime for file in files if os.path.exists(file)}


def load_pip(start_time):
    """Returns a function that tells whether this process is still as good as a new one."""
    try:
        for module in PIP_MODULES:
            importlib.import_module(module)
        files = files_behind_pip()
        times = change_times(files)
    except Exception:
        # dpkg may be halfway through an upgrade of pip. A lasting failure shows after the new start.
        return lambda: False
    was_settled = max(times.values()) < start_time - CLOCK_TICK
    return lambda: was_settled and change_times(files) == times


def wait_for_arguments(start_time):
    # pip's modules stay until the end, so the garbage collector need not search them.
    gc.disable()
    is_current = load_pip(start_time)
    gc.freeze()
    gc.enable()
    text = sys.stdin.buffer.read()
    if not text:
        sys.exit()
    arguments = json.loads(text)
    if not is_current():
        os.execv(sys.executable, [sys.executable, "-B", *sys.argv, *arguments])
    return arguments


def main(start_time, bytecode_folder, *arguments):
    wheel_bytecode = import_neighbour("wheel_bytecode")
    sys.argv[1:] = arguments or wait_for_arguments(float(start_time))
    wheel_bytecode.reuse(bytecode_folder)
    runpy.run_module("pip", run_name="__main__", alter_sys=True)


main(*sys.argv[1:])
