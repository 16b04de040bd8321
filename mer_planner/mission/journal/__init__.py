"""A mission's record on disk, from which it goes on after a crash or a power cut."""
