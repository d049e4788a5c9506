const sensors = DATA.verdicts.sensors.map((sensor, index) => ({ ...sensor, ...DATA.response.sensors[index] }));

function ranges(sensor, speed) {
  const slots = SLOTS.filter((slot) => sensor.low[slot] !== null && speed[slot] !== null);
  return {
    name: RANGE, mode: "lines", line: { color: SHADE, width: 6 }, hoverinfo: "skip",
    x: slots.flatMap((slot) => [speed[slot], speed[slot], null]),
    y: slots.flatMap((slot) => [sensor.low[slot], sensor.high[slot], null]),
  };
}

choose("response-sensor", sensors, (sensor) => {
  const title = `RMS ${sensor.quantity} (${sensor.unit})`;
  const speed = DATA.wind.used_speed;
  draw("response-time", () => ({ ...rmsInTime(sensor, title), height: 260 }));
  draw("response-wind", () => ({
    traces: [ranges(sensor, speed), ...measuredRms(sensor, speed)],
    xaxis: axis("Mean wind speed (m/s)"),
    yaxis: logarithmicAxis(title, [sensor.low, sensor.high, sensor.measured_rms].flat()),
    height: 260, empty: "No window has a measured wind.",
  }));
}, { first: MOST_DISAGREEING, label: (sensor) => sensor.name + (sensor.disagreed ? ` (${sensor.disagreed} out of range)` : "") });
