// What belongs to the page as a whole: its age, and following the width of screen or paper.
function showAge() {
  const minutes = Math.floor((Date.now() - DATA.results_end) / 60000);
  const age = minutes < 120 ? `${minutes} minutes` : minutes < 2880 ? `${Math.floor(minutes / 60)} hours` : `${Math.floor(minutes / 1440)} days`;
  const old = minutes >= 30;
  byId("age").textContent = old ? `, ${age} ago` : minutes < -10 ? ", which is in the future by this device's clock" : "";
  byId("freshness").classList.toggle("old", old || minutes < -10);
}

function layOutForPaper(printing) {
  document.body.classList.toggle("paper", printing);
  for (const details of document.querySelectorAll("details")) details.open = printing;
  redraw();
}

showAge();
setInterval(showAge, 60000);
for (const plot of document.querySelectorAll(".plot:empty")) sayEmpty(plot, "There is nothing to show.");
// The scroll bar that the plots bring about narrows the page without a resize event.
redraw();
addEventListener("resize", redraw);
addEventListener("beforeprint", () => layOutForPaper(true));
addEventListener("afterprint", () => layOutForPaper(false));
