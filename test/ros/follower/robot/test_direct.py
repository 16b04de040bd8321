import pytest
from geometry_msgs.msg import Twist, TwistStamped


@pytest.mark.parametrize(("stamped", "wanted"), [(False, TwistStamped), (True, Twist)])
def test_a_base_that_expects_the_other_type_is_pointed_out(graph, stamped, wanted):
    graph.record(wanted, "cmd_vel", qos=1)
    graph.start("follower_node", enable_stamped_cmd_vel=stamped)
    graph.until_logged(f"test expects {wanted.__name__} on {graph.namespace}/cmd_vel")
    assert f"set enable_stamped_cmd_vel to {str(not stamped).lower()}" in graph.log


def test_a_missing_base_is_pointed_out_and_a_stuck_one_gives_the_stop_up(graph, bench):
    bench.follow((3, 0), enable_stamped_cmd_vel=True, base_frame="chassis", progress_timeout=1)
    graph.until_logged(f"nobody listens to {graph.namespace}/cmd_vel")
    graph.until(lambda: bench.status.outcomes)
    assert "no progress for 1 s, 3 m from the goal" in bench.status.outcomes[0].reason

    commands = graph.record(TwistStamped, "cmd_vel", qos=100)
    while not commands:  # a whole mission may pass before the follower has found this listener
        graph.call("start")
        graph.spin(0.2)
    header = commands[0].header
    assert (header.frame_id, header.stamp.sec > 0) == ("chassis", True)
