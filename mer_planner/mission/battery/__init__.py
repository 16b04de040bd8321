"""What the battery holds, and when the robot must turn home."""
