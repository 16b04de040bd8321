import socket
from pathlib import Path

import pytest
from rcl_interfaces.srv import ListParameters


def released_parameters():
    """The list gives `robot` a line of its own, and the node's later lines are its keys."""
    nodes, prefixes = {}, {}
    for line in (Path(__file__).parents[1] / "released/interface.txt").read_text().splitlines():
        match line.split():
            case ["parameter", node, "robot"]:
                prefixes[node] = "robot."
            case ["parameter", node, name]:
                nodes.setdefault(node, set()).add(prefixes.get(node, "") + name)
    return nodes


@pytest.mark.parametrize("node", released_parameters())
def test_a_node_declares_every_released_parameter(graph, node, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as sensor:
        url = f"http://127.0.0.1:{sensor.getsockname()[1]}/{{id}}"
        required = {"example_radio_node": {"url": url, "folder": str(tmp_path)}}
        graph.start(node, **required.get(node, {}))
        declared = graph.call(f"{node}/list_parameters", ListParameters).result.names
    assert released_parameters()[node] <= set(declared)
