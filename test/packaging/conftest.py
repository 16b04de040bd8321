import json
import os
import runpy
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).parents[2]
# What the test runner inherits from its own ROS or make would hide a broken install.
INHERITED = (
    "AMENT_",
    "CMAKE_",
    "COLCON_",
    "LD_",
    "MAKE",
    "MFLAGS",
    "PYTHON",
    "RMW_",
    "ROS_",
    "_ROS",
)


class Shell:
    """Runs commands as a user would: in a folder of their own, with no ROS in the environment."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(INHERITED)}
        self.env["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        self.env["NUMBA_DISABLE_JIT"] = "1"  # compiling for each install would take minutes

    def __call__(self, *command, status=0, **env):
        result = subprocess.run(
            [str(word) for word in command],
            cwd=self.folder,
            env=self.env | env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert result.returncode == status, result.stdout
        return result.stdout

    def activate(self, prefix):
        self.env["VIRTUAL_ENV"] = str(prefix)
        self.env["PATH"] = f"{prefix / 'bin'}{os.pathsep}{self.env['PATH']}"

    def create_venv(self, *requirements):
        """Activate a new environment, filled by uv because that takes seconds."""
        prefix = self.folder / "venv"
        venv.create(prefix, symlinks=True)
        self.activate(prefix)
        self(Path(sys.executable).with_name("uv"), "pip", "install", *requirements)
        return prefix

    def source_ros(self, prefix):
        """Set what a regular ROS 2's setup.bash sets, and return the folder of its modules."""
        (packages,) = prefix.glob("lib/python*/site-packages")
        libraries = [prefix / "lib", *packages.glob("ros_*.libs")]
        self.env |= {
            "ROS_VERSION": "2",
            "ROS_DISTRO": "jazzy",
            "AMENT_PREFIX_PATH": str(prefix),
            "CMAKE_PREFIX_PATH": str(prefix),
            "PYTHONPATH": str(packages),
            "LD_LIBRARY_PATH": os.pathsep.join(map(str, libraries)),
            "PATH": f"{prefix / 'bin'}{os.pathsep}{self.env['PATH']}",
        }
        return packages

    def copy_project(self, destination):
        """Copy what a clone would hold, uncommitted work included."""
        names = self("git", "-C", ROOT, "ls-files", "-z", "-co", "--exclude-standard").split("\0")
        for name in names:
            if (ROOT / name).is_file():
                (destination / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(ROOT / name, destination / name)
        return destination

    def keep_one_message(self, project):
        """One is as good as all of them here, and builds in a fraction of the time."""
        for interface in project.glob("mer_msgs/*/*"):
            if interface.name != "SensorNode.msg":
                interface.unlink()


@pytest.fixture
def shell(tmp_path):
    return Shell(tmp_path)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def setup_py():
    return runpy.run_path(str(ROOT / "setup.py"))


@pytest.fixture(scope="session")
def pyproject():
    return tomllib.loads((ROOT / "pyproject.toml").read_text())


@pytest.fixture(scope="session")
def msgs_pyproject():
    return tomllib.loads((ROOT / "mer_msgs/pyproject.toml").read_text())


@pytest.fixture(scope="session")
def wheels_ros(tmp_path_factory, pyproject, msgs_pyproject):
    """The prefix of a ROS 2 that can build packages but knows nothing of this project."""
    if (os.uname().sysname, os.uname().machine) != ("Linux", "x86_64"):
        pytest.skip("ROS 2 has PyPI wheels for x86-64 Linux only")
    return Shell(tmp_path_factory.mktemp("ros")).create_venv(
        *pyproject["dependency-groups"]["ros"],
        *pyproject["dependency-groups"]["colcon"],
        *msgs_pyproject["build-system"]["requires"],
    )


@pytest.fixture
def assert_mer_works(shell):
    """Plan a case with a known answer: out to the near edge of one ball, and back."""

    def check(*options):
        (shell.folder / "field.yaml").write_text(
            "robot: {start: [0, 0]}\n"
            "defaults: {radio: {distance_coefficient: 0}}\n"
            "sensors: [{id: a, position: [5, 0], communication_set: {type: ball, radius: 1}}]\n"
        )
        shell("mer", "plan", "field.yaml", "--method", "three-step", "-o", "route.json", *options)
        route = json.loads((shell.folder / "route.json").read_text())
        assert route["energy"]["total"] == pytest.approx(8, rel=1e-4)

    return check
