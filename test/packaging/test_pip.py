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


def test_a_git_url_gives_a_working_mer(shell, source, setup_py, assert_mer_works):
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    shell(*git, "init")
    shell(*git, "add", ".")
    shell(*git, "commit", "--no-gpg-sign", "--message", "Snapshot")
    # uv fetches the declared dependencies in a fraction of pip's time.
    shell.create_venv("pip", *setup_py["DEPENDENCIES"])
    install(shell, f"git+{source.as_uri()}")

    assert_mer_works("--origin", "47,8", "-o", "route.png", "-o", "route.html", "-o", "route.kml")
    assert (shell.folder / "route.png").read_bytes().startswith(b"\x89PNG")
    shell("mer", "world", "field.yaml", "-o", "field.sdf")
    installed = shell("pip", "list").lower()
    assert "rclpy" not in installed
    assert "elkai" not in installed
