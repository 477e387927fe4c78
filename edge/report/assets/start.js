// Joins the pictures to the playhead, and starts.

const WINDOWS = [60, 120, 300, 900, 3600]; // seconds
let junction, timeline;

const player = new Player((time) => {
  junction.show(time);
  timeline.show(time);
});

function layOut() {
  const focus = byId("focus").value;
  const shown = focus ? [+focus] : [...content.crossings.keys()];
  junction = new Junction(shown);
  timeline = new Timeline(shown, +byId("window").value);
  if (content.accuracy) drawErrors(content.accuracy);
  player.seek(player.time);
}

function offerChoices() {
  const windows = WINDOWS.filter((seconds) => seconds < content.duration);
  byId("window").append(
    ...windows.map((seconds) => new Option(lasting(seconds).replace("60 s", "1 min"), seconds)),
    new Option("whole", Infinity),
  );
  const legible = byId("through-time").clientWidth < 500 ? 60 : 300;
  byId("window").value = content.duration > 1.2 * legible ? legible : Infinity;
  if (content.duration < 120) byId("speed").value = 2; // slow enough to read what is said
  byId("caption").classList.toggle("unused", !content.moments.length);
  byId("focus").append(...content.crossings.map(({ name }, n) => new Option(name, n)));
  for (const id of ["window", "focus"]) byId(id).addEventListener("change", layOut);
}

/** The pointer is held by the element that stays, since the pictures in it are drawn anew. */
function seekByPointer(element) {
  const seek = (event) => player.seek(timeline.timeUnder(event, byId("axis")));
  element.addEventListener("pointerdown", (event) => {
    if (event.button || !event.target.closest("svg")) return;
    element.setPointerCapture(event.pointerId);
    player.pause();
    if (event.pointerType !== "touch") seek(event); // a finger may only mean to scroll
  });
  for (const kind of ["pointermove", "pointerup"]) {
    element.addEventListener(kind, (event) => element.hasPointerCapture(event.pointerId) && seek(event));
  }
}

drawHeading();
drawTables((time) => {
  player.pause();
  player.seek(time);
  byId("replay").scrollIntoView();
  byId("play").focus({ preventScroll: true });
});
drawJunctionKey();
drawTimelineKey();
if (content.accuracy) drawScore(content.accuracy);
offerChoices();
seekByPointer(byId("axis"));
seekByPointer(byId("timeline"));
addEventListener("resize", layOut);
addEventListener("beforeprint", () => player.pause());

// A link that ends #t=SECONDS opens there. With reduced motion the page opens on a still of the longest overrun.
const linked = parseFloat(new URLSearchParams(location.hash.slice(1)).get("t"));
const firstSeen = Math.min(content.estimates[0]?.points[0][0] ?? 0, content.moments[0]?.[0] ?? Infinity);
const telling =
  content.passages.filter(({ caught }) => caught !== null).sort((a, b) => b.overrun - a.overrun)[0]?.caught ??
  firstSeen;
player.time = Number.isFinite(linked) ? linked : REDUCED_MOTION.matches ? telling : firstSeen;
layOut();
if (content.duration && !Number.isFinite(linked) && !REDUCED_MOTION.matches) player.play();
