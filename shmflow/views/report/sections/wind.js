const SECTORS = 16;
const SPEED_COLOURS = ["#d5e6f3", "#92bfdf", "#4a90c4", "#1a5c96", "#0a2a4d"];

function rose(wind) {
  const known = SLOTS.filter((slot) => wind.speed[slot] !== null && wind.direction[slot] !== null);
  const step = 5 * (Math.floor(extent([0, ...wind.speed])[1] / 25) + 1);
  const shares = SPEED_COLOURS.map(() => Array(SECTORS).fill(0));
  for (const slot of known) {
    const sector = Math.round((wind.direction[slot] * SECTORS) / 360) % SECTORS;
    shares[Math.floor(wind.speed[slot] / step)][sector] += 100 / known.length;
  }
  const reach = 1.05 * Math.max(...shares[0].map((_, sector) => sum(shares.map((row) => row[sector]))));
  const petals = shares.map((r, band) => ({
    type: "barpolar", r, theta: r.map((_, sector) => (sector * 360) / SECTORS),
    name: `${band * step}–${(band + 1) * step}`,
    marker: { color: SPEED_COLOURS[band], line: { color: INK, width: 0.4 } },
    hovertemplate: "From %{theta}: %{r:.1f} % of windows",
  })).filter((petal) => sum(petal.r) > 0);
  const deck = {
    type: "scatterpolar", mode: "lines", name: "Deck", hoverinfo: "skip",
    r: [reach, reach], theta: [DATA.wind.bearing, DATA.wind.bearing + 180], line: { color: ORANGE, width: 3 },
  };
  return {
    traces: known.length ? [...petals, deck] : [],
    empty: "No wind was measured.",
    margin: { l: 25, r: 115, t: 35, b: 25, autoexpand: false },
    legend: { orientation: "v", x: 1.1, y: 0.5, yanchor: "middle", itemclick: false, itemdoubleclick: false },
    polar: {
      angularaxis: { direction: "clockwise", rotation: 90, tickvals: [0, 90, 180, 270], ticktext: ["N", "E", "S", "W"], gridcolor: GRID },
      radialaxis: { range: [0, reach], ticksuffix: " %", nticks: 4, angle: 90, tickangle: 90, showline: false, gridcolor: GRID, tickfont: { size: 10 } },
    },
  };
}

function timeline(id, traces, yaxis) {
  draw(id, () => ({ traces, yaxis, xaxis: timeAxis(), empty: "No wind was measured." }));
}

function marked(wind, { key, name, colour, symbol }) {
  const slots = wind.doubts[key];
  return {
    name, x: slots.map((slot) => CENTRES[slot]), y: slots.map((slot) => wind.speed[slot]),
    mode: "markers", marker: { color: colour, symbol, size: DOT + 5 }, hoverinfo: "skip",
  };
}

choose("wind-anemometer", DATA.wind.anemometers, (wind) => {
  timeline("wind-speed", [
    inTime("Mean", wind.speed, "m/s", BLUE),
    inTime("Gust", wind.gust, "m/s", ORANGE, "dot"),
    ...WIND_DOUBTS.map((doubt) => marked(wind, doubt)),
  ], axis("Speed (m/s)", { rangemode: "tozero" }));
  // Points alone: a line would sweep across the plot whenever the wind passes north.
  timeline("wind-direction", [{ ...inTime("Direction", wind.direction, "°", BLUE), mode: "markers", cliponaxis: false }],
    axis("Direction (°)", { range: [0, 360], dtick: 90 }));
  timeline("wind-angles", [
    inTime("Yaw", wind.yaw, "°", BLUE),
    inTime("Inclination", wind.inclination, "°", ORANGE, "dot"),
  ], axis("Angle (°)", { rangemode: "tozero" }));
  timeline("wind-turbulence",
    COMPONENTS.map(({ key, name, colour, dash }) => inTime(name, wind[`intensity_${key}`], "%", colour, dash)),
    axis("Intensity (%)", { rangemode: "tozero" }));
  draw("wind-rose", () => rose(wind));
});
