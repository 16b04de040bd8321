import math
from itertools import pairwise

import pytest

from mer_planner.mission import (
    DirectDriver,
    Itinerary,
    Limits,
    Mission,
    MissionSettings,
    Reply,
    State,
    Velocity,
)
from mer_planner.model import Energy, InputError, Route, Stop, Tour

from .world import BASE, BC, STEP, TOUR, A, Radio, World


@pytest.mark.parametrize("lag", [0, 1])
@pytest.mark.parametrize("vehicle", ["rover", "drone"])
def test_a_closed_tour_is_driven_whole_and_straight(vehicle, lag):
    world = World(vehicle=vehicle, lag=lag)
    assert world.finish() is State.SUCCEEDED
    assert world.radio.asked == ["a", "b", "c"]
    assert math.dist(world.mission.outcomes["c"].position, BC.position) < 0.02
    driven = sum(math.dist(a, b) for a, b in pairwise(world.track))
    assert driven == pytest.approx(4 + math.sqrt(8), rel=0.01)
    assert world.driver.velocity == Velocity()


@pytest.mark.parametrize("vehicle", ["rover", "drone"])
def test_commands_keep_to_the_limits(vehicle):
    world = World(vehicle=vehicle)
    world.finish()
    speeds = [math.hypot(*command[:3]) for command in world.commands]
    assert max(speeds) == pytest.approx(Limits.max_speed)
    assert max(abs(b - a) for a, b in pairwise(speeds)) <= Limits.max_acceleration * STEP * 1.1
    assert max(abs(command.turn) for command in world.commands) <= Limits.max_turn_rate


def test_a_drone_climbs_where_a_rover_refuses():
    itinerary = Itinerary((A, Stop((1, 1, 3), ("mast",))), "map", 0.1)
    world = World(itinerary, vehicle="drone")
    world.finish()
    assert world.body.position == pytest.approx((1, 1, 3), abs=0.02)
    with pytest.raises(InputError, match="a rover cannot climb"):
        World(itinerary)


def test_nothing_moves_without_a_start():
    world = World(autostart=False)
    world.run(3)
    assert (world.mission.state, set(world.commands)) == (State.READY, {Velocity()})
    world.mission.start()
    assert world.finish() is State.SUCCEEDED


def test_a_sensor_is_retried_and_then_missed_with_its_reason():
    radio = Radio(a=[Reply(False, "noise")] * 2, b=[Reply(False, "dead")] * 3)
    world = World(radio=radio, retry_rounds=0)
    assert world.finish() is State.PARTIAL
    assert world.radio.asked == [*"aaabbbc"]
    outcomes = [outcome[:3] for outcome in world.mission.outcomes.values()]
    assert outcomes == [("a", True, ""), ("b", False, "dead"), ("c", True, "")]


def test_a_silent_radio_times_out():
    world = World(radio=Radio(a=[None]), collect_attempts=1, collect_timeout=2, retry_rounds=0)
    assert world.finish() is State.PARTIAL
    assert world.mission.outcomes["a"].reason == "no answer from the radio driver in 3 s"
    assert world.radio.cancels == 1


def test_collection_waits_until_the_robot_stands_still():
    world = World()
    world.reach_first_sensor()
    world.run(3, speed=0.2)
    assert world.radio.asked == []
    world.run(0.5)
    assert world.radio.asked == ["a"]


def test_without_a_radio_the_dwell_is_waited_out_and_a_pause_freezes_it():
    world = World(radio=Radio(exists=False))
    world.reach_first_sensor()
    world.run(0.8)
    world.mission.pause()
    world.run(10)
    world.mission.resume()
    world.run(0.5)
    assert not world.mission.outcomes
    world.run(0.5)
    assert "waited out the dwell" in world.mission.outcomes["a"].reason


def test_a_pause_withdraws_the_request_and_a_moved_robot_drives_back():
    world = World(radio=Radio(a=[None]), collect_attempts=1)
    world.until(lambda: world.radio.asked)
    world.mission.pause()
    assert world.radio.cancels == 1
    world.body.position = (5, 5, 0)
    world.mission.resume()
    assert world.finish() is State.SUCCEEDED
    assert math.dist(world.mission.outcomes["a"].position, A.position) < 0.02


@pytest.mark.parametrize("command", ["pause", "cancel"])
def test_pause_and_cancel_stop_the_robot_even_if_a_new_route_comes(command):
    world = World()
    world.run(2)
    assert world.driver.velocity.forward > 0
    getattr(world.mission, command)()
    world.commands.clear()
    world.mission.load(Itinerary((BC, A), "map"))
    world.run(2)
    assert set(world.commands) == {Velocity()}


@pytest.mark.parametrize(
    ("pose", "reason"),
    [
        ({"frame": "odom"}, "frame 'odom', but the route is in 'map'"),
        ({"position": (math.nan, 0, 0)}, "not finite"),
        ({"yaw": math.nan}, "orientation"),
    ],
)
def test_a_doubtful_pose_holds_the_robot_until_a_good_one_comes(pose, reason):
    world = World()
    world.run(2)
    world.step(**pose)
    assert world.driver.velocity == Velocity()
    assert reason in world.mission.hold_reason
    assert world.finish() is State.SUCCEEDED


def test_the_same_route_restarts_nothing_but_a_start_does():
    world = World()
    world.until(lambda: world.mission.outcomes)
    world.mission.load(Itinerary(TOUR.stops, "map", 0.1))
    world.finish()
    world.mission.load(Itinerary(TOUR.stops, "map", 0.1))
    assert (world.mission.state, world.radio.asked) == (State.SUCCEEDED, [*"abc"])
    world.mission.start()
    world.finish()
    assert world.radio.asked == [*"abcabc"]


def test_a_new_route_under_way_leaves_out_the_base_and_what_is_collected():
    world = World()
    world.until(lambda: world.mission.outcomes)
    world.mission.load(Itinerary((BASE, A, Stop((3, 1, 0), ("d",)), BASE), "map", 0.1))
    world.step()
    assert world.mission.progress.stop_index == 2
    assert world.finish() is State.SUCCEEDED
    assert world.radio.asked == ["a", "d"]


@pytest.mark.parametrize(
    ("margin", "asked", "used"), [(0.3, 0, 0.3), (0.3, 0.1, 0.1), (0, 0, 0.05)]
)
def test_the_tolerance_follows_the_margin_unless_it_is_set(margin, asked, used):
    assert World(Itinerary((A,), "map", margin), tolerance=asked).mission.tolerance == used


@pytest.mark.parametrize("command", ["start", "pause", "resume", "cancel"])
def test_a_command_without_a_mission_says_so(command):
    mission = Mission(DirectDriver("rover", Limits()), Radio(), MissionSettings())
    with pytest.raises(InputError, match=f"there is no .* to {command}"):
        getattr(mission, command)()


@pytest.mark.parametrize(
    ("stops", "frame", "cause"),
    [
        ((), "map", "no stops"),
        ((A,), "", "no frame"),
        ((A, A), "map", "'a' is served 2 times"),
        ((A, Stop((math.inf, 0, 0))), "map", "position of stop 1"),
        ((Stop((0, 0, 0), dwell=-1),), "map", "dwell of stop 0"),
    ],
)
def test_a_bad_itinerary_names_its_fault(stops, frame, cause):
    with pytest.raises(InputError, match=cause):
        Itinerary(stops, frame)


def test_a_route_for_two_robots_is_refused():
    route = Route("", (Tour((A,), 0, robot=0), Tour((BC,), 0, robot=1)), Energy(0, 0, 0))
    with pytest.raises(InputError, match="2 robots"):
        Itinerary.of(route)


def test_a_route_that_crosses_itself_and_passes_its_end_is_driven_in_order():
    points = [(0, 0), (2, 2), (2, 0), (0, 2), (0, 0), (-1, 0), (0, 0)]
    stops = tuple(Stop((x, y, 0), (str(i),)) for i, (x, y) in enumerate(points))
    world = World(Itinerary(stops, "map", 0.1))
    assert (world.finish(), world.radio.asked) == (State.SUCCEEDED, [*"0123456"])


def test_repeated_poses_act_as_one_stop_with_all_their_sensors_and_dwell():
    twice = (A, Stop(A.position, ("z",), 3.0))
    world = World(Itinerary(twice, "map", 0.1), Radio(exists=False))
    world.until(lambda: world.mission.state is State.COLLECTING)
    arrived, world.commands = world.now, []
    assert (world.finish(), list(world.mission.outcomes)) == (State.SUCCEEDED, ["a", "z"])
    assert world.now - arrived >= 4
    assert set(world.commands) == {Velocity()}


def test_a_start_from_a_later_stop_counts_the_earlier_sensors_as_missed():
    world = World(autostart=False)
    for index in (-1, 4):
        with pytest.raises(InputError, match=f"start_index is {index}, not from 0 to 3"):
            world.mission.start(index)
    world.mission.start(2)
    assert (world.finish(), world.radio.asked) == (State.PARTIAL, ["b", "c"])
    assert world.mission.outcomes["a"].reason == "skipped: the mission began at stop 2"


def test_a_cancel_gives_every_sensor_an_outcome():
    world = World()
    world.until(lambda: world.mission.outcomes)
    world.mission.cancel()
    assert [outcome[:3] for outcome in world.mission.outcomes.values()] == [
        ("a", True, ""),
        ("b", False, "the mission was canceled"),
        ("c", False, "the mission was canceled"),
    ]


def test_a_miss_is_fatal_with_stop_on_failure_and_no_new_route_restarts_the_robot():
    world = World(radio=Radio(b=[Reply(False, "dead")] * 3), stop_on_failure=True)
    assert world.finish() is State.FAILED
    assert world.mission.hold_reason == "missed 'b': dead"
    assert world.mission.outcomes["c"].reason == "the mission failed"
    world.mission.load(Itinerary((A,), "map"))
    assert world.mission.state is State.FAILED
    world.mission.start()
    assert (world.finish(), list(world.mission.outcomes)) == (State.SUCCEEDED, ["a"])


def test_a_robot_that_never_stands_still_does_not_wait_for_ever():
    world = World(Itinerary((A,), "map", 0.1), retry_rounds=0)
    world.until(lambda: world.mission.state is State.COLLECTING)
    world.run(31, speed=0.2)
    assert world.radio.asked == []
    assert "does not slow below 0.05 m/s" in world.mission.outcomes["a"].reason


class Planner:
    """Answers a request when the test says so."""

    def __init__(self):
        self.requests, self.busy, self.answer = [], False, None

    def request(self, sensors, start, end, robot):
        self.requests.append((sensors, start, end))
        self.busy = True


D = Stop((3, 1, 0), ("d",))
GROWN = Itinerary((BASE, BC, D, A, BASE), "map", 0.1)


@pytest.mark.parametrize(
    ("answer", "order"), [((D, BC), "adbc"), ((D,), "abcd"), (None, "abcd")], ids=str
)
def test_the_rest_is_replanned_from_the_robot_and_a_bad_answer_loses_no_sensor(answer, order):
    world = World(planner=(planner := Planner()))
    world.until(lambda: world.mission.outcomes)
    world.run(5)
    world.mission.load(GROWN)
    here = world.body.position
    world.run(1)
    assert planner.requests == [(["b", "c", "d"], here, BASE.position)]
    assert (world.body.position, world.mission.hold_reason[:10]) == (here, "replanning")
    planner.busy = False
    planner.answer = answer and Itinerary((Stop(here), *answer, BASE), "map", 0.1)
    assert (world.finish(), world.radio.asked) == (State.SUCCEEDED, [*order])
    world.mission.start()
    world.finish()
    assert world.radio.asked[4:] == [*"bcda"]


def test_a_new_route_lets_a_transfer_finish_and_keeps_a_collected_sensor_that_vanished():
    world = World(radio=Radio(a=[None]))
    world.until(lambda: world.radio.asked)
    world.mission.load(Itinerary((BASE, D, BASE), "map", 0.1))
    world.run(1)
    world.radio.answer = Reply(True)
    assert world.finish() is State.SUCCEEDED
    assert (list(world.mission.outcomes), world.radio.cancels) == (["a", "d"], 0)


def test_a_few_noisy_poses_do_not_send_a_robot_that_stands_well_driving_again():
    world = World()
    world.reach_first_sensor()
    world.commands.clear()
    world.run(0.4, position=(2.15, 0, 0))
    world.until(lambda: world.radio.asked)
    assert (world.radio.asked, set(world.commands)) == (["a"], {Velocity()})
