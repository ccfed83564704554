// Thumbnails of every file, with search.
import * as api from "./api.js";
import { counted, el, fill } from "./dom.js";

/** The side of the square that a thumbnail fits in, in CSS pixels. */
const THUMBNAIL_ROOM = 136;
const MOST_ZOOM = 16;

/** Outlives the screen, so that coming back finds the same files. */
let searched = "";

export function galleryScreen(files) {
  const cards = files.map((file) => ({ text: `${file.folder}/${file.name}`.toLowerCase(), element: card(file) }));
  const [count, body] = [el("span.facts"), el("div.gallery")];
  const search = el("input", { type: "search", placeholder: "Search", ariaLabel: "Search", value: searched, oninput: filter });
  search.onkeydown = (event) => event.key === "Enter" && body.querySelector("a")?.click();

  function filter() {
    searched = search.value;
    const words = searched.toLowerCase().split(/\s+/);
    const found = cards.filter(({ text }) => words.every((word) => text.includes(word)));
    count.textContent = found.length === files.length ? counted(files.length, "file") : `${found.length} of ${files.length}`;
    fill(body, found.length > 0 ? found.map(({ element }) => element) : el("p.empty", {}, "No file matches."));
  }

  filter();
  return { bar: [search, count], body, keys: { "/": () => search.select() } };
}

function card(file) {
  const image = el("img", { loading: "lazy", alt: "", src: api.url(`files/${file.id}/thumbnail`) });
  image.onload = () => {
    const fit = THUMBNAIL_ROOM / Math.max(image.naturalWidth, image.naturalHeight);
    image.width = Math.max(1, image.naturalWidth * (fit < 1 ? fit : Math.min(Math.floor(fit), MOST_ZOOM)));
    image.classList.toggle("reduced", fit < 1);
  };
  image.onerror = () => image.replaceWith(el("span.facts", {}, "no picture"));
  const dot = file.name.lastIndexOf(".");
  const [stem, extension] = dot > 0 ? [file.name.slice(0, dot), file.name.slice(dot + 1)] : [file.name, ""];
  return el("a.card", { href: `#${file.id}`, title: file.folder ? `${file.folder}/${file.name}` : file.name },
    el("div.thumbnail.checker", {}, image),
    el("div.caption", {}, el("span.name", {}, stem), extension && el("span.badge", {}, extension)),
    file.folder && el("div.facts", {}, file.folder));
}
