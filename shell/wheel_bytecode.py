"""Usage: wheel_bytecode.py FOLDER WHEEL...

Compiles the modules in each wheel, and runs none of them. Each wheel gets one zip archive in FOLDER.
`pip-standby.py` passes that code to pip, which then has less to compile.
"""
import glob
import hashlib
import marshal
import os
import shutil
import sys
import types
import warnings
import zipfile
from importlib.machinery import SourceFileLoader
from importlib.util import MAGIC_NUMBER

# dpkg may be unpacking onto the same disk.
LEAST_FREE_BYTES = 2 ** 30


def key_of(source, optimize=-1):
    """A hash of all that the compiled code depends on, except the module's path."""
    level = sys.flags.optimize if optimize < 0 else optimize
    return hashlib.sha256(b"%b %d %b" % (MAGIC_NUMBER, level, source)).hexdigest()


def compile_wheel(wheel_file, folder):
    archive_file = os.path.join(folder, os.path.basename(wheel_file))
    with zipfile.ZipFile(wheel_file) as wheel, zipfile.ZipFile(archive_file + ".part", "w") as archive:
        for name in wheel.namelist():
            if not name.endswith(".py"):
                continue
            source = wheel.read(name)
            try:
                code = compile(source, name, "exec", dont_inherit=True)
            except (SyntaxError, ValueError):
                # pip passes over such a file too.
                continue
            archive.writestr(key_of(source), marshal.dumps(code))
    os.replace(archive_file + ".part", archive_file + ".zip")


def with_path(code, path):
    """A copy of the code with the path that tracebacks show. Each function and class in it stores that path too."""
    constants = (with_path(one, path) if isinstance(one, types.CodeType) else one for one in code.co_consts)
    return code.replace(co_filename=path, co_consts=tuple(constants))


def reuse(folder):
    """From now on, this process compiles only the sources that no archive in the folder has."""
    # This variable asks for reproducible files. Reused code is equal to new code, but is stored in other bytes.
    if os.environ.get("SOURCE_DATE_EPOCH"):
        return
    archives = {}
    for file in glob.glob(os.path.join(glob.escape(folder), "*.zip")):
        archive = zipfile.ZipFile(file)
        archives.update(dict.fromkeys(archive.namelist(), archive))
    compile_source = SourceFileLoader.source_to_code

    def source_to_code(loader, source, path, *others, _optimize=-1):
        key = key_of(source, _optimize)
        if key not in archives:
            return compile_source(loader, source, path, *others, _optimize=_optimize)
        return with_path(marshal.loads(archives[key].read(key)), os.fsdecode(path))

    if archives:
        SourceFileLoader.source_to_code = source_to_code


def main(folder, *wheel_files):
    warnings.simplefilter("ignore")
    os.makedirs(folder, exist_ok=True)
    for wheel_file in wheel_files:
        if shutil.disk_usage(folder).free > LEAST_FREE_BYTES:
            compile_wheel(wheel_file, folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
