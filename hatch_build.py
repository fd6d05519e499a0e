"""Builds the commit into each wheel and source archive, so that a record can name what to install."""

import json
import subprocess
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CommitHook(BuildHookInterface):
    def initialize(self, version, build_data):
        self.scratch = tempfile.TemporaryDirectory()
        # A source archive has the file already, and an editable install asks git.
        if version == "editable" or not Path(self.root, ".git").exists():
            return
        try:
            commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=self.root, text=True).strip()
        except (OSError, subprocess.CalledProcessError):
            return
        file = Path(self.scratch.name, "_commit.json")
        file.write_text(json.dumps(commit))
        package = "catchadvice" if self.target_name == "wheel" else "src/catchadvice"
        build_data["force_include"][str(file)] = f"{package}/{file.name}"

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()
