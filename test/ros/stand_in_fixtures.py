"""Stand-ins for what ROS 2 from PyPI lacks."""

import ctypes
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest
import rclpy

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

STAND_INS = Path(__file__).with_name("stand_ins")
MER_MSGS = Path(__file__).parents[2] / "mer_msgs"
INSTALLED = bool(find_spec("nav2_msgs") and find_spec("tf2_ros"))


def build_stand_ins(work, prefix):
    env, python = dict(os.environ, MAKEFLAGS=""), sys.executable

    def run(*command):
        result = subprocess.run(command, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    if not find_spec("ament_package"):  # the wheels' build tools go in an environment of their own
        tools = work / "tools"
        venv.create(tools, symlinks=True)
        python = tools / "bin/python"
        needs = tomllib.loads((MER_MSGS / "pyproject.toml").read_text())["build-system"]["requires"]
        run(Path(sys.executable).with_name("uv"), "pip", "install", "-p", python, "cmake", *needs)
        env["AMENT_PREFIX_PATH"] = env["CMAKE_PREFIX_PATH"] = str(tools)
        env["PATH"] = f"{tools / 'bin'}{os.pathsep}{env['PATH']}"
    options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={python}"]
    run("cmake", "-S", STAND_INS, "-B", work / "build", "-DBUILD_TESTING=OFF", *options)
    run("cmake", "--build", work / "build", "--target", "install", "--parallel", "2")


@pytest.fixture(scope="session")
def stand_in_prefix(pytestconfig, tmp_path_factory):
    """Build the interfaces into pytest's cache, unless they are there."""
    sources = [*STAND_INS.glob("*_msgs/**/*.*"), STAND_INS / "CMakeLists.txt"]
    key = hashlib.sha256(f"{sys.version} {rclpy.__file__}".encode())
    for source in sorted(sources):
        key.update(source.read_bytes())
    cached = pytestconfig.cache.mkdir("stand_ins") / key.hexdigest()[:16]
    with cached.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # another worker may be building them
        if not cached.exists():
            unfinished = cached.with_suffix(f".{os.getpid()}")
            work = tmp_path_factory.mktemp("stand_ins")
            build_stand_ins(work, unfinished)
            unfinished.rename(cached)
            shutil.rmtree(work)
    # This process has read its library path long ago, but finds what it has loaded already.
    for kind in ("generator_c", "typesupport_*_c", "typesupport_c", "generator_py"):
        for library in cached.glob(f"lib/lib*__rosidl_{kind}.so"):
            ctypes.CDLL(str(library))
    return cached


@pytest.fixture
def stand_ins(request, monkeypatch):
    """Let the test and its nodes import nav2_msgs and tf2: the real ones, if both are installed."""
    if INSTALLED:
        return
    prefix = request.getfixturevalue("stand_in_prefix")
    for folder in (next(prefix.glob("**/*-packages")), STAND_INS / "python"):
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(prefix / "lib"), prepend=os.pathsep)


@pytest.fixture
def uninstalled(tmp_path, monkeypatch):
    """Hide nav2_msgs and tf2 from the nodes, on a machine that has them too."""
    for name in ("nav2_msgs", "tf2_msgs", "tf2_ros"):
        (tmp_path / f"{name}.py").write_text(f"raise ImportError('No module named {name}')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
