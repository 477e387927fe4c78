// The playhead and its controls.

const REDUCED_MOTION = matchMedia("(prefers-reduced-motion: reduce)");
const CAPTION_SECONDS = 2.5; // of the viewer's time, at any speed

class Player {
  time = 0;
  #frame = null;

  /** `show` is called with the time whenever it changes. */
  constructor(show) {
    this.show = show;
    byId("scrub").max = Math.ceil(content.duration * 10) / 10;
    byId("scrub").disabled = byId("play").disabled = !content.duration;
    byId("scrub").addEventListener("input", (event) => this.seek(+event.target.value));
    byId("play").addEventListener("click", () => this.toggle());
    byId("replay").addEventListener("keydown", (event) => this.#key(event));
  }

  seek(time) {
    this.time = clamp(time, 0, content.duration);
    byId("scrub").value = this.time;
    byId("scrub").setAttribute("aria-valuetext", clock(this.time));
    setText(byId("clock"), clock(this.time));
    const since = this.time - Math.max(CAPTION_SECONDS * (this.#frame ? +byId("speed").value : 1), 4);
    const recent = content.moments.slice(countUpTo(content.moments, since), countUpTo(content.moments, this.time));
    setText(
      byId("caption"),
      recent
        .slice(-3)
        .map(([at, words]) => `${clock(at)}  ${words}`)
        .join("\n"),
    );
    this.show(this.time);
  }

  toggle() {
    if (this.#frame) this.pause();
    else this.play();
  }

  pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    byId("play").textContent = "Play";
  }

  /** With reduced motion it shows a still each second. */
  play() {
    if (this.time >= content.duration) this.seek(0);
    let last = performance.now();
    const step = (now) => {
      this.#frame = requestAnimationFrame(step);
      if (now - last < (REDUCED_MOTION.matches ? 1000 : 25)) return;
      this.seek(this.time + Math.min((now - last) / 1000, 1) * byId("speed").value); // a hidden tab gets no frames
      last = now;
      if (this.time >= content.duration) this.pause();
    };
    this.#frame = requestAnimationFrame(step);
    byId("play").textContent = "Pause";
  }

  #key(event) {
    if (event.target.matches("select") || event.altKey || event.ctrlKey || event.metaKey) return;
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (way) this.seek(this.time + way * (event.shiftKey ? 10 : 1));
    else if (event.key === " " && !event.target.matches("button")) this.toggle();
    else return;
    event.preventDefault();
  }
}

/** Only on change, or a screen reader would repeat it with every frame. */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
