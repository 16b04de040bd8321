"""The operator's controls in rviz: the status of each robot, and the commands to it."""

from collections.abc import Callable, Mapping

from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.markers.view import View
from mer_planner.ros.operator.commands import Commands
from mer_planner.ros.operator.menu import Menu
from mer_planner.ros.operator.menu_server import MenuServer
from mer_planner.ros.operator.panel import draw_box, fit
from mer_planner.ros.operator.summary import Paragraph, details, headline
from mer_planner.ros.operator.telemetry import Telemetry


class Console:
    """Serves the interactive markers `mission_panel`, and calls the services chosen in them."""

    def __init__(
        self,
        node: BaseNode,
        frame: str,
        robots: Mapping[str, Telemetry],
        on_connect: Callable[[], None],
    ) -> None:
        self._frame = frame
        self._robots = robots
        self._commands = {name: Commands(node, robot.prefix) for name, robot in robots.items()}
        self._menu = Menu(len(robots))
        self._server = MenuServer(node, "mission_panel", self._on_select, on_connect)
        self._drawn: dict[str, tuple[View, list[Paragraph]]] = {}

    def draw(self, view: View) -> None:
        """Send the boxes that have changed."""
        names, changed = list(self._robots), []
        for name, robot in self._robots.items():
            status = robot.status.message
            first = Paragraph(headline(status, robot.battery, connected=robot.connected))
            rest = details(status, self._commands[name].latest_answer())
            lines = fit([first, *rest], len(names))
            if self._drawn.get(name) != (view, lines):
                self._drawn[name] = view, lines
                changed.append(draw_box(view, self._frame, names, name, lines, self._menu.entries))
        self._server.update(changed)

    def _on_select(self, marker: str, entry: int) -> None:
        if choice := self._menu.choices.get(entry):
            for name, commands in self._commands.items():
                if choice.for_all or marker == (name or "robot"):
                    commands.send(choice.command)
