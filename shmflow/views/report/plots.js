// What every section draws with: the time axis, colours, safe text, selectors and plots.
const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);

// After Okabe and Ito. States also differ in lightness and in symbol, so no meaning rests on hue.
const [BLUE, ORANGE, RED, GREEN, PURPLE] = ["#0072b2", "#e69f00", "#c44400", "#009e73", "#4b2a7b"];
const [INK, GREY, GRID, SHADE] = ["#1d2733", "#8b9096", "#e7eaee", "rgba(86,180,233,0.3)"];
const VERDICTS = [
  { name: "No result", colour: "#ffffff", symbol: "square" },
  { name: "Agrees", colour: "#a6d1ee", symbol: "circle" },
  { name: "Unassessed", colour: GREY, symbol: "x" },
  { name: "Below", colour: PURPLE, symbol: "triangle-down" },
  { name: "Above", colour: RED, symbol: "triangle-up" },
  { name: "In range, but out of line", colour: ORANGE, symbol: "diamond" },
];
const COMPONENTS = [
  { key: "u", name: "Along (u)", colour: BLUE, symbol: "circle", dash: "solid" },
  { key: "v", name: "Across (v)", colour: ORANGE, symbol: "square", dash: "dot" },
  { key: "w", name: "Up (w)", colour: GREEN, symbol: "diamond", dash: "dash" },
];

// Times go to plotly as text with no zone, since it would show numbers in the reader's own.
const utc = (milliseconds) => new Date(milliseconds).toISOString().slice(0, 19).replace("T", " ");
const EDGES = DATA.edges.map(utc);
const SLOTS = EDGES.slice(1).map((_, slot) => slot);
const CENTRES = SLOTS.map((slot) => utc((DATA.edges[slot] + DATA.edges[slot + 1]) / 2));
const DOT = SLOTS.length > 150 ? 3 : 5;
const stamp = (time) => time.slice(0, 16);

function slotLabel(slot) {
  const [start, end] = [stamp(EDGES[slot]), stamp(EDGES[slot + 1])];
  return `${start} to ${start.slice(0, 10) === end.slice(0, 10) ? end.slice(11) : end} UTC`;
}

const sum = (values) => values.reduce((total, value) => total + value, 0);
const largest = (items, size) => items.map(size).reduce((best, value, index, all) => (value > all[best] ? index : best), 0);
const MOST_DISAGREEING = largest(DATA.verdicts.sensors, (sensor) => sensor.disagreed);

function extent(values) {
  const known = values.filter((value) => value !== null);
  return [known.reduce((a, b) => Math.min(a, b), Infinity), known.reduce((a, b) => Math.max(a, b), -Infinity)];
}

// The unbroken runs of slots that pass a test.
function runs(passes) {
  const found = [];
  for (const slot of SLOTS.filter(passes)) {
    if (found.at(-1)?.at(-1) === slot - 1) found.at(-1).push(slot);
    else found.push([slot]);
  }
  return found;
}

// Plotly reads tags in every label. Users' text must pass through plain() or lines(), and never
// go into a hovertemplate, where %{...} has a meaning too.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const wrapped = (text) => text.match(/\S.{0,43}(?=\s|$)|\S{1,44}/gu) ?? [];
const lines = (...texts) => texts.flatMap(wrapped).map(plain).join("<br>");
// The end of a name is kept, since that is where similar sensors differ.
const shortened = (name) => (name.length > 22 ? `${name.slice(0, 10)}…${name.slice(-11)}` : name);
const WIND_DOUBTS = [
  { key: "in_wake", name: "In the deck's wake", colour: RED, symbol: "x-thin-open" },
  { key: "assumed", name: "Vertical turbulence assumed", colour: PURPLE, symbol: "square-open" },
  { key: "changing", name: "Not stationary", colour: INK, symbol: "circle-open" },
];
const windDoubts = (slot) => WIND_DOUBTS.filter(({ key }) => DATA.wind.used_doubts[key].includes(slot)).map(({ name }) => name.toLowerCase());

function verdictLines(judged, slot, phrases = DATA.verdicts.phrases) {
  const doubts = windDoubts(slot).join("; ");
  return [VERDICTS[judged.codes[slot]].name, phrases[judged.notes[slot]], doubts && `Wind: ${doubts}`];
}

const axis = (title, options) => ({ title: { text: title, font: { size: 12 } }, ...options });
const timeAxis = () => axis("Time (UTC)", { type: "date", range: [EDGES[0], EDGES.at(-1)], tickangle: 0 });

function logarithmicAxis(title, values) {
  const [least, most] = extent(values.filter((value) => value > 0));
  const ticks = most / least > 300 ? { exponentformat: "power", dtick: Math.ceil(Math.log10(most / least) / 7) } : { dtick: most / least > 8 ? "D2" : "D1", tickformat: "~g" };
  return axis(title, { type: "log", ...ticks });
}

// Markers as well as a line, or a window between two gaps would not show.
function inTime(name, values, unit, colour, dash = "solid") {
  return {
    name, x: CENTRES, y: values, mode: "lines+markers", connectgaps: false,
    line: { color: colour, width: 1.5, dash }, marker: { size: DOT - 1 },
    hovertext: SLOTS.map((slot) => lines(slotLabel(slot), `${name}: ${values[slot]} ${unit}`)),
    hoverinfo: "text",
  };
}

const CONFIG = {
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["resetScale2d", "toImage"]],
  // On a touch screen a drag has to scroll the page, so there is no zoom to reset.
  displayModeBar: matchMedia("(pointer: coarse)").matches ? false : "hover",
};
const drawn = new Map();

function legendRows(traces, room) {
  const widths = traces.filter((trace) => trace.name && trace.showlegend !== false).map((trace) => 48 + 6.6 * trace.name.length);
  return sum(widths) < room ? 1 : Math.ceil(widths.length / Math.max(1, Math.floor(room / Math.max(...widths))));
}

// `describe` takes the width in pixels and gives {traces, empty, height, left, right, ...plotly's layout}:
// the text for when there is no data, the height of the axes, and the room beside them.
function draw(id, describe) {
  drawn.set(id, describe);
  const element = byId(id);
  const { traces, empty = "There is nothing to show.", height = 210, left = 72, right = 16, ...layout } = describe(element.clientWidth);
  const shown = traces.filter((trace) => trace.keep || !trace.y || trace.y.some((y, index) => y !== null && trace.x[index] !== null));
  if (!shown.length) return sayEmpty(element, empty);
  if (element.classList.contains("empty")) element.replaceChildren();
  element.classList.remove("empty");
  const frame = { gridcolor: GRID, zeroline: false, showline: true, linecolor: "#c3c9d0" };
  // Plotly's own margins can fail to settle when a legend is about to wrap.
  const top = 28 + 20 * legendRows(shown, element.clientWidth - left - right);
  const margin = { l: left, r: right, t: top, b: 62, autoexpand: false };
  Plotly.react(element, shown, {
    width: element.clientWidth, height: margin.t + height + margin.b, margin,
    font: { family: getComputedStyle(element).fontFamily, size: 12, color: INK },
    showlegend: true,
    hovermode: "closest", hoverlabel: { bgcolor: "white", font: { color: INK }, align: "left" },
    dragmode: CONFIG.displayModeBar ? "zoom" : false,
    ...layout, xaxis: { ...frame, ...layout.xaxis }, yaxis: { ...frame, ...layout.yaxis },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", maxheight: 200, ...layout.legend },
  }, CONFIG);
}

function sayEmpty(element, text) {
  Plotly.purge(element);
  element.classList.add("empty");
  element.textContent = text;
}

function choose(id, items, show, { first = 0, label = (item) => item.name } = {}) {
  const select = byId(id);
  select.replaceChildren(...items.map((item) => new Option(label(item))));
  select.parentElement.hidden = !items.length;
  if (!items.length) return;
  select.selectedIndex = Math.max(first, 0);
  select.onchange = () => show(items[select.selectedIndex]);
  select.onchange();
}

function redraw() {
  for (const [id, describe] of drawn) {
    if (byId(id).layout?.width !== byId(id).clientWidth) draw(id, describe);
  }
}
