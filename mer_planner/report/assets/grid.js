// The grid of the map, and the floor in 3D. Both return their labels, which are written last.

// Round numbers from low to high, some 70 pixels or more apart.
function ticksOf(low, high, scale = camera.scale) {
  const least = Math.max(70 / scale, (high - low) / 40),
    decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
  const first = Math.ceil(low / step),
    count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count || 0 }, (_, n) => Number(((first + n) * step).toPrecision(12)));
}

const tickText = (metres) => (camera.scale < 0.07 ? `${metres / 1000} km` : `${metres} m`);

function drawGrid() {
  const [x, y] = camera.centre,
    across = camera.width / camera.scale / 2;
  const up = camera.height / camera.scale / 2,
    labels = [];
  const scale = camera.scale / (Math.abs(x) > 1e5 ? 1.5 : 1); // long numbers need room
  for (const tick of ticksOf(x - across, x + across, scale)) {
    line(
      [
        [tick, y - up, 0],
        [tick, y + up, 0],
      ],
      COLOURS.grid,
      1,
    );
    const [at] = camera.pixel([tick, y, 0]);
    if (at > 30 && at < camera.width - 30)
      labels.push([tickText(tick), [at, camera.height - 9], "center"]);
  }
  for (const tick of ticksOf(y - up, y + up, scale)) {
    line(
      [
        [x - across, tick, 0],
        [x + across, tick, 0],
      ],
      COLOURS.grid,
      1,
    );
    const [, at] = camera.pixel([x, tick, 0]);
    if (at > 8 && at < camera.height - 24) labels.push([tickText(tick), [6, at], "left"]);
  }
  return labels;
}

function drawFloor() {
  const vertices = floorVertices(),
    [low, , high] = vertices,
    labels = [];
  polygon(
    [0, 0],
    vertices.map((vertex) => camera.pixel(vertex)).map(([x, y]) => [x, -y]),
    1,
    "#f8fafb",
  );
  for (const [axis, name] of ["x", "y"].entries()) {
    for (const tick of ticksOf(low[axis], high[axis])) {
      const ends = [low, high].map((end) => end.map((value, n) => (n === axis ? tick : value)));
      line(ends, COLOURS.grid, 1);
      // The label continues the line, beyond its near end.
      const [far, near] = ends.map((end) => camera.pixel(end)).sort((a, b) => a[1] - b[1]);
      const align =
        Math.abs(near[0] - far[0]) < 20 ? "center" : near[0] < far[0] ? "right" : "left";
      const isEdgeOn = Math.hypot(camera.right[axis], camera.up[axis]) < 0.4;
      if (!isEdgeOn) labels.push([`${name} ${tickText(tick)}`, plus(near, [0, 9]), align]);
    }
  }
  line([...vertices, low], COLOURS.shadow, 1);
  if (camera.up[2] > 0.3) {
    const [x, y, z] = vertices.reduce((a, b) =>
      dot(a, camera.right) < dot(b, camera.right) ? a : b,
    );
    line(
      [
        [x, y, z],
        [x, y, field.high[2]],
      ],
      COLOURS.shadow,
      1,
    );
    for (const tick of ticksOf(z, field.high[2], 2 * camera.scale * camera.up[2])) {
      labels.push([`z ${tickText(tick)} `, camera.pixel([x, y, tick]), "right"]);
    }
  }
  return labels;
}
