"""Usage: pip-standby.py START_TIME BYTECODE_FOLDER [PIP_ARGUMENT...]

Does what `python -m pip` does, with the compiled code from `wheel_bytecode.py`.

It first loads pip, and then waits for pip's arguments as a JSON list on stdin. If Python or a package has changed since
START_TIME (seconds since 1970), it starts itself again with those arguments on its command line.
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

# These are not a public part of pip. If one of them is missing, the script starts itself again, as after a change.
PIP_MODULES = [
    "pip._internal.cli.main",
    "pip._internal.commands.install",
    "pip._internal.resolution.resolvelib.resolver",
]

SYSTEM_CERTIFICATES = ["/etc/ssl/certs", "/etc/ssl/certs/ca-certificates.crt"]

# The clock for file times lags, so a file that changed just after the start can have a time just before it.
CLOCK_TICK = 0.02


def import_neighbour(name):
    """Imports a module from this folder. Then takes the folder off sys.path, or pip would look for packages in it."""
    sys.path.insert(0, HERE)
    module = importlib.import_module(name)
    sys.path[:] = [folder for folder in sys.path if folder != HERE]
    return module


def files_in(folders, pattern):
    return [file for folder in folders for file in glob.glob(os.path.join(glob.escape(folder), pattern))]


def folders_named_in(pth_file):
    """Includes the folders that do not exist yet, which sys.path lacks."""
    with open(pth_file, encoding="utf-8-sig") as lines:
        return [os.path.join(os.path.dirname(pth_file), line.rstrip()) for line in lines]


def certificate_files():
    """Some versions of pip read the certificates while they load."""
    return [importlib.import_module("pip._vendor.certifi").where(), *SYSTEM_CERTIFICATES]


def files_behind_pip():
    """What the loaded pip has read. Installing or removing a package changes one of the folders."""
    folders = [*sys.path, *site.getsitepackages(), site.getusersitepackages()]
    pth_files = files_in(folders, "*.pth")
    named_folders = [folder for file in pth_files for folder in folders_named_in(file)]
    packages = [*folders, *pth_files, *named_folders, *files_in(folders, "*-info")]
    modules = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    python = [sys.executable, os.path.join(sys.prefix, "pyvenv.cfg")]
    return [*python, *certificate_files(), *packages, *filter(None, modules)]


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
        print("Loading pip again, because Python or a package may have changed.", flush=True)
        os.execv(sys.executable, [sys.executable, "-B", *sys.argv, *arguments])
    return arguments


def main(start_time, bytecode_folder, *arguments):
    wheel_bytecode = import_neighbour("wheel_bytecode")
    sys.argv[1:] = arguments or wait_for_arguments(float(start_time))
    wheel_bytecode.reuse(bytecode_folder)
    runpy.run_module("pip", run_name="__main__", alter_sys=True)


main(*sys.argv[1:])
