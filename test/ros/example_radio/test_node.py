import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest
from action_msgs.msg import GoalStatus
from mer_msgs.action import CollectData
from rclpy.action import ActionClient


class Sensors(BaseHTTPRequestHandler):
    """Each sensor's data is its id, but some ids stand for a fault."""

    def do_GET(self):
        sensor = unquote(self.path.removeprefix("/data/").removesuffix("?all"))
        self.server.asked.append(self.path)
        if sensor == "slow":
            self.server.over.wait()
            return
        self.send_response({"absent": 404, "moved": 302}.get(sensor, 200))
        self.send_header("Location", "/data/login")
        self.send_header("Content-Length", "99" if sensor == "cut" else len(sensor.encode()))
        self.end_headers()
        self.wfile.write(sensor.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def sensors():
    with ThreadingHTTPServer(("127.0.0.1", 0), Sensors) as server:
        server.asked, server.over = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/data/{{id}}?all"
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server
        server.over.set()
        server.shutdown()


@pytest.fixture
def send(graph):
    client = ActionClient(graph.node, CollectData, "collect_data")

    def send(sensor_id):
        graph.until(client.server_is_ready)
        return graph.wait(client.send_goal_async(CollectData.Goal(sensor_id=sensor_id)))

    return send


def test_data_is_stored_under_any_id_and_never_overwritten(graph, sensors, send, tmp_path):
    folder = tmp_path / "new" / "data"
    graph.start("example_radio_node", url=sensors.url, folder=str(folder), timeout=100)
    ids = ["well", "well", "../up", "/a b?c#d", ".hidden", "é" * 300]
    for count, sensor_id in enumerate(ids, 1):
        assert graph.outcome(send(sensor_id)).status == GoalStatus.STATUS_SUCCEEDED
        assert len(list(folder.iterdir())) == count
    assert sorted(file.read_bytes().decode() for file in folder.glob("[!.]*.bin")) == sorted(ids)
    assert list(folder.parent.iterdir()) == [folder]
    assert "/data/..%2Fup?all" in sensors.asked


def test_a_goal_fails_unless_all_the_data_is_safe(graph, sensors, send, tmp_path):
    folder = tmp_path / "data"
    node = graph.start("example_radio_node", url=sensors.url, folder=str(folder), timeout=100)
    slow = send("slow")  # which must not hold up the others
    faults = {"absent": "404", "moved": "302", "cut": "broke off after 3 bytes", "..": "URL"}
    for sensor_id, cause in faults.items():
        outcome = graph.outcome(send(sensor_id))
        assert outcome.status == GoalStatus.STATUS_ABORTED
        assert cause in outcome.result.error_msg
    graph.wait(slow.cancel_goal_async())
    assert graph.outcome(slow).status == GoalStatus.STATUS_CANCELED

    folder.rmdir()  # which shows that it is empty, too
    assert "cannot write" in graph.outcome(send("well")).result.error_msg
    send("slow")
    node.terminate()
    assert node.wait(timeout=60) == 0


def test_a_silent_sensor_times_out(graph, sensors, send, tmp_path):
    graph.start("example_radio_node", url=sensors.url, folder=str(tmp_path), timeout=0.2)
    assert "timed out" in graph.outcome(send("slow")).result.error_msg


def test_a_bad_parameter_ends_the_node_with_its_cause(graph, sensors, tmp_path):
    (tmp_path / "file").touch()
    cases = {
        "url must be set": {},
        "hold {id}": {"url": sensors.url.replace("{id}", "one")},
        "cannot write to folder": {"url": sensors.url, "folder": str(tmp_path / "file")},
    }
    nodes = [graph.start("example_radio_node", **parameters) for parameters in cases.values()]
    assert [node.wait(timeout=60) for node in nodes] == [2, 2, 2]
    assert all(cause in graph.log for cause in cases)
