// The controls of playback, above the track.
import { el, fill, icon, iconButton } from "../dom.js";
import { Player } from "./player.js";
import { Track } from "./track.js";

/** @import { Animation } from "./player.js" */

export class Timeline {
  player = new Player(() => this.#present(), () => this.#label());
  track = new Track(this.player);
  #show;
  #playButton = iconButton("play", "Play", () => this.player.toggle(), "Space");
  #counter = el("output.counter", { ariaLive: "off", ariaLabel: "Position" });
  #tags = el("select", { ariaLabel: "Tag", onchange: () => this.player.playTag(this.#tags.selectedIndex - 1) });
  /** The drawing in progress. Scrubbing asks for frames faster than a large file gives them, so only the last one waits. @type {Promise<void> | null} */
  #drawing = null;
  #isStale = false;

  keys = {
    " ": () => this.player.toggle(),
    arrowleft: () => this.player.move(-1),
    arrowright: () => this.player.move(1),
    home: () => this.player.toEnd(false),
    end: () => this.player.toEnd(true),
    t: () => this.player.nextTag(),
  };

  /**
   * @param {(frame: number, upcoming: number[]) => Promise<void>} show Draws a frame, and resolves once it is on screen.
   * @param {HTMLElement[]} tools
   */
  constructor(show, ...tools) {
    this.#show = show;
    this.#playButton.classList.add("primary");
    const transport = el("div.transport", {},
      iconButton("previous", "Previous frame", this.keys.arrowleft, "←"), this.#playButton, iconButton("next", "Next frame", this.keys.arrowright, "→"),
      this.#counter, this.#tags, tools);
    this.element = el("section.timeline", { ariaLabel: "Timeline", hidden: true }, transport, this.track.element);
  }

  /** Starts at the frame and the tag that are given, or else stays where it is. @param {Animation} animation @param {number} [frame] @param {string} [tag] */
  load(animation, frame, tag) {
    this.player.load(animation, frame, tag);
    this.element.hidden = animation.frames < 2;
    this.#tags.hidden = animation.tags.length === 0;
    fill(this.#tags, el("option", {}, "All frames"), animation.tags.map(({ name }) => el("option", {}, name || "(no name)")));
    this.track.load();
    return this.#present();
  }

  /** Draws the current frame again. */
  refresh() {
    this.#isStale = true;
    return (this.#drawing ??= this.#draw());
  }

  close() {
    this.player.pause();
    this.track.close();
  }

  async #draw() {
    try {
      while (this.#isStale) {
        this.#isStale = false;
        await this.#show(this.player.frame, this.player.isPlaying ? this.player.upcoming : []);
      }
    } finally {
      this.#drawing = null;
    }
  }

  #label() {
    const label = this.player.isPlaying ? "Pause" : "Play";
    if (this.#playButton.ariaLabel === label) return;
    Object.assign(this.#playButton, { ariaLabel: label, title: `${label} (Space)` });
    fill(this.#playButton, icon(label.toLowerCase()));
  }

  #present() {
    const { frame, tagIndex, animation } = this.player;
    this.#label();
    if (this.#tags.selectedIndex !== tagIndex + 1) this.#tags.selectedIndex = tagIndex + 1;
    fill(this.#counter, el("span", {}, "Frame ", el("b", {}, `${frame}`)), el("span.facts", {}, `${Math.round(animation.durations_ms[frame] ?? 0)} ms`));
    this.track.update();
    return this.refresh();
  }
}
