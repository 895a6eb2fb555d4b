"""Takes the place of `python3 -m ensurepip` in a throwaway root. world.ts puts CACHE before this text.

The real ensurepip takes seconds, with the same result for every new venv. So it runs once, and later venvs get a copy.
"""
import ensurepip
import hashlib
import os
import re
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

packages = Path(sysconfig.get_path("purelib"))
programs = Path(sysconfig.get_path("scripts"))
versions = hashlib.sha256(f"{sys.version} {ensurepip.version()}".encode()).hexdigest()
kept = Path(CACHE, versions[:16])


def keep():
    os.makedirs(CACHE, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        shutil.copytree(packages, f"{scratch}/kept/packages")
        os.mkdir(f"{scratch}/kept/programs")
        for program in programs.glob("pip*"):
            shutil.copy(program, f"{scratch}/kept/programs")
        os.rename(f"{scratch}/kept", kept)


def restore():
    shutil.copytree(kept / "packages", packages, dirs_exist_ok=True)
    for program in (kept / "programs").iterdir():
        _, body = program.read_text().split("\n", 1)
        (programs / program.name).write_text(f"#!{sys.executable}\n{body}")
        (programs / program.name).chmod(0o755)


is_new_venv = sys.prefix != sys.base_prefix and not any(packages.iterdir())
# For a long or odd path, pip writes another first line into its programs.
is_usual = is_new_venv and "--default-pip" in sys.argv and re.fullmatch(r"[\w/.-]{1,120}", sys.executable)
if is_usual and os.access(kept, os.R_OK):
    restore()
else:
    ensurepip._main()
    if is_usual:
        try:
            keep()
        except OSError:
            pass  # Another test was first, or this user may not write there.
