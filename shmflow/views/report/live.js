// Only in the service's copy: the state now, and a new page when there are new results.
const NOW_EVERY = 15000, READING = 120000;
let lastTouched = -Infinity;
for (const kind of ["pointerdown", "keydown", "wheel"]) addEventListener(kind, () => { lastTouched = performance.now(); }, { passive: true });

async function askForState() {
  try {
    return await (await fetch("state", { signal: AbortSignal.timeout(NOW_EVERY) })).json();
  } catch {
    return { level: "unwatched", text: "Not known. The service does not answer, so the bridge may not be watched.", version: "" };
  }
}

async function showNow() {
  const { level, text, version } = await askForState();
  byId("now").className = `status now ${level}`;
  byId("now-text").textContent = text;
  const outdated = version !== "" && version !== DATA.live_version;
  byId("now-newer").hidden = !outdated;
  // A reload would take away the zoom and the choices of someone who is reading.
  if (outdated && performance.now() - lastTouched > READING) location.reload();
}

showNow();
setInterval(showNow, NOW_EVERY);
