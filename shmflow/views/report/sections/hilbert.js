const { curves, times, first } = DATA.hilbert;
const PALE_TO_DARK = [[0, "#f3e35a"], [0.3, "#5ec962"], [0.55, "#21918c"], [0.8, "#3b528b"], [1, "#440154"]];
const DECADES = 3;

function ridge(curve) {
  const x = times[curve.axis].map((seconds) => utc(DATA.edges[curve.slot] + 1000 * seconds));
  return {
    name: plain(curve.mode), showlegend: false, x, y: curve.frequency, mode: "lines+markers", line: { color: GRID, width: 1 },
    marker: { size: 7, coloraxis: "coloraxis", color: curve.amplitude.map((value) => Math.log10(value || 1e-30)) },
    hovertext: x.map((time, index) => lines(curve.mode, `${time} UTC`, `${curve.frequency[index]} Hz`, `Amplitude ${curve.amplitude[index]}`)),
    hoverinfo: "text",
  };
}

// Logarithmic, and never narrower than a decade, so that a steady amplitude looks steady.
function colours(shown) {
  const [least, most] = extent(shown.flatMap((curve) => curve.amplitude).filter((value) => value > 0)).map(Math.log10);
  const cmax = Number.isFinite(most) ? most : 0;
  const cmin = Math.max(cmax - DECADES, Math.min(least, cmax - 1));
  const ticks = [-3, -2, -1, 0].flatMap((power) => [1, 3].map((digit) => Number(`${digit}e${Math.floor(cmax) + power}`)));
  return {
    cmin, cmax, colorscale: PALE_TO_DARK,
    colorbar: { title: { text: "Amplitude", side: "right" }, thickness: 10, x: 1, xpad: 4, outlinewidth: 0, tickvals: ticks.map(Math.log10), ticktext: ticks.map(String) },
  };
}

function spectrum(slot, shown) {
  const label = (curve) => ({ text: plain(shortened(curve.mode)), xref: "paper", x: 0, xanchor: "left", y: sum(curve.frequency) / curve.frequency.length, showarrow: false, bgcolor: "rgba(255,255,255,0.8)" });
  return {
    traces: shown.map(ridge), coloraxis: colours(shown), annotations: shown.map(label), height: 340, right: 90,
    xaxis: { ...timeAxis(), range: [EDGES[slot], EDGES[slot + 1]] }, yaxis: axis("Instantaneous frequency (Hz)"),
    empty: "This mode could not be picked out in this window.",
  };
}

const slots = [...new Set(curves.map((curve) => curve.slot))];
const modes = [null, ...new Set(curves.map((curve) => curve.mode))];
const picked = { slot: first, mode: null };

function show(change) {
  const { slot, mode } = Object.assign(picked, change);
  draw("hilbert-plot", () => spectrum(slot, curves.filter((curve) => curve.slot === slot && (mode === null || curve.mode === mode))));
}

choose("hilbert-slot", slots, (slot) => show({ slot }), { first: slots.indexOf(first), label: (slot) => stamp(EDGES[slot]) });
choose("hilbert-mode", slots.length ? modes : [], (mode) => show({ mode }), { label: (mode) => mode ?? "All" });
