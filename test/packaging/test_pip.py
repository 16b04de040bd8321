"""pip alone gives a working `mer`, on a machine with no ROS and no compiler."""

import shutil

import pytest


@pytest.fixture
def source(shell):
    return shell.copy_project(shell.folder / "source")


def install(shell, requirement):
    """Install with nothing on the PATH but the new environment and git."""
    programs = shell.folder / "venv/bin"
    (programs / "git").symlink_to(shutil.which("git"))
    shell.env["PATH"] = str(programs)
    shell("pip", "install", "--no-compile", "--only-binary", ":all:", requirement)
    shutil.rmtree(shell.folder / "source")


def test_wheel_gives_a_working_mer(shell, source, assert_mer_works):
    shell.create_venv("pip")
    shell("pip", "wheel", "--no-deps", source)
    install(shell, *shell.folder.glob("*.whl"))

    assert_mer_works()
    shell("mer", "generate", "-o", "random.yaml")
    shell("mer", "plan", "random.yaml", "-o", "route.png")
    assert (shell.folder / "route.png").read_bytes().startswith(b"\x89PNG")
    installed = shell("pip", "list").lower()
    assert "rclpy" not in installed
    assert "elkai" not in installed


def test_git_url_gives_a_working_mer(shell, source, pyproject, assert_mer_works):
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    shell(*git, "init")
    shell(*git, "add", ".")
    shell(*git, "commit", "--no-gpg-sign", "--message", "Snapshot")
    # The test above has pip fetch the dependencies and numba compile. Once is enough.
    shell.create_venv("pip", *pyproject["project"]["dependencies"])
    install(shell, f"git+{source.as_uri()}")

    assert_mer_works("--method", "three-step", NUMBA_DISABLE_JIT="1")
