"""Prints as JSON how ROS's own libraries read a file: reference.py rosdistro|rosdep|legacy FILE [NAME...]"""
import json
import sys

kind, file, *names = sys.argv[1:]


def distribution():
    import rosdistro

    found = rosdistro.get_distribution_file(rosdistro.get_index("file://" + file), names[0])
    for name, package in found.release_packages.items():
        repository = found.repositories[package.repository_name]
        source, version = repository.source_repository, repository.release_repository.version
        if version:
            yield name, [repository.name, version, source and [source.type, source.url, source.version]]


def rules():
    import yaml
    from rosdep2 import RosdepDefinition, ResolutionError, create_default_installer_context

    context = create_default_installer_context()
    with open(file) as stream:
        data = yaml.safe_load(stream)
    for key, rule in data.items():
        for system, release in (name.split(":") for name in names):
            try:
                used, found = RosdepDefinition(key, rule).get_rule_for_platform(
                    system, release, context.get_os_installer_keys(system), "apt"
                )
                # The source installer would download its manifest.
                installer = context.get_installer("apt" if used == "source" else used)
                answer = [used, installer.resolve(found), installer.get_depends(found)]
            except ResolutionError:
                answer = None
            yield f"{key} {system}:{release}", answer


def legacy():
    from rospkg.distro import load_distro

    distro = load_distro(file)
    for name, stack in distro.stacks.items():
        vcs = stack.vcs_config
        yield name, [stack.version, vcs and [vcs.type, *vcs.get_branch("devel", True)]]
    for name, variant in distro.variants.items():
        yield f"variant {name}", list(dict.fromkeys(variant.get_stack_names()))


print(json.dumps(dict({"rosdistro": distribution, "rosdep": rules, "legacy": legacy}[kind]())))
