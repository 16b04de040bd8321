"""A test-only stand-in for the part of tf2_ros that the follower uses. It knows no chains."""

import copy


class TransformException(Exception):  # noqa: N818 - tf2's name
    pass


class Buffer:
    def __init__(self):
        self._static, self._moving = {}, {}

    def set_transform(self, transform, authority):
        frames = transform.header.frame_id, transform.child_frame_id
        candidates = transform, self._moving.get(frames, transform)
        self._moving[frames] = max(
            candidates, key=lambda each: (each.header.stamp.sec, each.header.stamp.nanosec)
        )

    def set_transform_static(self, transform, authority):
        timeless = copy.deepcopy(transform)
        timeless.header.stamp.sec = timeless.header.stamp.nanosec = 0
        self._static[transform.header.frame_id, transform.child_frame_id] = timeless

    def lookup_transform(self, target_frame, source_frame, time):
        assert time.nanoseconds == 0, "only the latest transform is kept"
        try:
            return (self._static | self._moving)[target_frame, source_frame]
        except KeyError:
            raise TransformException(f"{source_frame} does not lead to {target_frame}") from None

    def clear(self):
        self._moving.clear()
