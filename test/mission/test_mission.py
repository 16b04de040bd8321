import math
from collections import deque
from itertools import pairwise

import pytest

from mer_planner.mission import (
    DirectDriver,
    Itinerary,
    Limits,
    Mission,
    MissionSettings,
    Pose,
    Reply,
    State,
    Velocity,
)
from mer_planner.model import Energy, InputError, Route, Stop, Tour
from mer_planner.simulation import Body

STEP = 0.1
BASE = Stop((0, 0, 0))
A, BC = Stop((2, 0, 0), ("a",), 1.0), Stop((2, 2, 0), ("b", "c"), 2.0)
TOUR = Itinerary((BASE, A, BC, BASE), "map", margin=0.1)


class Radio:
    """Answers with the replies that are queued for a sensor, and then with success."""

    def __init__(self, exists=True, **replies):
        self.exists, self.replies, self.asked, self.cancels = exists, replies, [], 0

    def request(self, sensor_id):
        self.asked.append(sensor_id)
        self.answer = (self.replies.get(sensor_id) or [Reply(True)]).pop(0)

    def reply(self):
        return self.answer

    def cancel(self):
        self.cancels += 1


class World:
    def __init__(self, itinerary=TOUR, radio=None, vehicle="rover", lag=0, **settings):
        self.radio = radio or Radio()
        self.body = Body((0, 0, 0), flies=vehicle == "drone")
        self.driver = DirectDriver(vehicle, Limits())
        settings = MissionSettings(**{"autostart": True, **settings})
        self.mission = Mission(self.driver, self.radio, settings)
        self.mission.load(itinerary)
        self.now, self.track, self.commands = 0.0, [], []
        self.in_transit = deque([Velocity()] * lag)

    def step(self, **pose):
        self.now += STEP
        body = self.body
        self.mission.update(self.now, Pose(body.position, body.yaw, body.speed)._replace(**pose))
        self.commands.append(self.driver.velocity)
        self.in_transit.append(self.driver.velocity)
        command = self.in_transit.popleft()
        body.command(command[:3], command.turn)
        body.advance(STEP)
        self.track.append(body.position)

    def run(self, seconds, **pose):
        for _ in range(round(seconds / STEP)):
            self.step(**pose)

    def until(self, condition):
        while not condition():
            assert self.now < 500
            self.step()

    def finish(self):
        self.until(lambda: not self.mission.under_way)
        return self.mission.state

    def reach_first_sensor(self):
        self.until(lambda: (self.mission.stop_index, self.mission.state) == (1, State.COLLECTING))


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
    world = World(radio=Radio(a=[Reply(False, "noise")] * 2, b=[Reply(False, "dead")] * 3))
    assert world.finish() is State.PARTIAL
    assert world.radio.asked == [*"aaabbbc"]
    outcomes = [outcome[:3] for outcome in world.mission.outcomes.values()]
    assert outcomes == [("a", True, ""), ("b", False, "dead"), ("c", True, "")]


def test_a_silent_radio_times_out():
    world = World(radio=Radio(a=[None]), collect_attempts=1, collect_timeout=2)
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
    assert world.mission.stop_index == 2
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
