"""What each release wrote, by `pin.py`. The archives are never written again."""

import zipfile
from pathlib import Path

RELEASES = ("3bf5609", "20cae57")


def unpacked(name, folder):
    with zipfile.ZipFile(Path(__file__).with_name(f"{name}.zip")) as archive:
        archive.extractall(folder)
    return folder


def released_project(folder, release="3bf5609"):
    return unpacked(f"project-{release}", folder)
