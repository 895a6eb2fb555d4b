"""Prints what the wheels on the command line need on this machine without any extra, one requirement to a line.

It reads only their metadata. A need with a URL is left out, because pip would run its build code.
"""
import re
import sys
import zipfile
from email import message_from_bytes

from pip._vendor.packaging.requirements import Requirement

for file in sys.argv[1:]:
    with zipfile.ZipFile(file) as wheel:
        name = next(name for name in wheel.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name))
        metadata = message_from_bytes(wheel.read(name))
    for text in metadata.get_all("Requires-Dist") or []:
        need = Requirement(text)
        if not need.url and (not need.marker or need.marker.evaluate({"extra": ""})):
            print(f"{need.name}{need.specifier}")
