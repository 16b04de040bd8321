"""What the launch files share.

`ros2 launch` runs on the system's Python, which lacks our libraries. So `description` and the two
modules that it imports, `arguments` and `misspelling`, use only the standard library and `launch`.
The rest runs in a subprocess on our own Python, and gives the processes to start as JSON.
"""
