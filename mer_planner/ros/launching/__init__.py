"""What the launch files share. Only `description` imports `launch`; the rest is plain data."""
