"""Prints as JSON how catkin_pkg reads the packages in the given folders: reference.py ROS_VERSION DIR..."""
import json
import sys

from catkin_pkg.package import InvalidPackage, parse_package
from catkin_pkg.topological_order import _PackageDecorator

KINDS = "build buildtool build_export buildtool_export exec test doc".split()
version, *folders = sys.argv[1:]
read, valid = {}, {}
for folder in folders:
    warnings = []
    try:
        package = parse_package(folder, warnings)
    except InvalidPackage:
        read[folder] = None
        continue
    package.evaluate_conditions({"ROS_VERSION": version, "ROS_PYTHON_VERSION": "3"})
    needs = {one.name for kind in KINDS for one in package[kind + "_depends"] if one.evaluated_condition}
    read[folder] = {"name": package.name, "dependencies": sorted(needs)}
    valid[package.name] = _PackageDecorator(package, folder)

for one in valid.values():
    for group in one.group_depends:
        group.extract_group_members([other.package for other in valid.values()])
for one in valid.values():
    one.calculate_depends_for_topological_order(valid)
before = {one.path: sorted(one.depends_for_topological_order) for one in valid.values()}
print(json.dumps({"read": read, "before": before}))
