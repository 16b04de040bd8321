"""Stands in for `launch`, which is not on PyPI. Its actions only keep what they are given."""

from types import SimpleNamespace


class Action(SimpleNamespace):
    def __init__(self, first=None, **options):
        super().__init__(first=first, **options)


class LaunchDescription(Action):
    def get_launch_arguments(self):
        return [SimpleNamespace(name=name) for name in self.first]


class LaunchContext:
    def __init__(self, arguments, declared_by_parent=()):
        self.launch_configurations = dict(arguments)
        self.argv = [f"{name}:={value}" for name, value in arguments.items()]
        event = SimpleNamespace(launch_description=LaunchDescription(declared_by_parent))
        self.locals = SimpleNamespace(event=event)
        self.is_shutdown = False

    def visit(self, description):
        """Return the actions that one of our launch files would run."""
        (group,) = description.first
        *declarations, start = group.first
        for each in declarations:
            self.launch_configurations.setdefault(each.first, each.default_value)
        return start.function(self)
