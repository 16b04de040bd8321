"""The entries of a robot's menu."""

from typing import NamedTuple

from visualization_msgs.msg import MenuEntry

from mer_planner.ros.operator.commands import COMMANDS


class Choice(NamedTuple):
    """A service, and whether every robot of the fleet is to get the call."""

    command: str
    for_all: bool


class Menu:
    """The same for each robot.

    Attributes:
        choices: What the entries do, by id. One that opens a submenu does nothing.
    """

    def __init__(self, robot_count: int) -> None:
        self.entries: list[MenuEntry] = []
        self.choices: dict[int, Choice] = {}
        self._add_commands(0, for_all=False)
        if robot_count > 1:
            self._add_commands(self._add("All robots", 0), for_all=True)

    def _add_commands(self, parent: int, *, for_all: bool) -> None:
        for command, title in COMMANDS.items():
            entry = self._add(title, parent)
            if command == "cancel":  # it cannot be undone, so it takes a second click
                entry = self._add("Yes, end the mission", entry)
            self.choices[entry] = Choice(command, for_all)

    def _add(self, title: str, parent: int) -> int:
        self.entries.append(MenuEntry(id=len(self.entries) + 1, parent_id=parent, title=title))
        return len(self.entries)
