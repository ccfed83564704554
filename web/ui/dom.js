// Building elements. Strings always become text nodes, so a name from a file can never be markup.

/** An element such as `el("p.note", { title }, "text", child)`. Falsy children are skipped. */
export function el(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(properties)) {
    if (key === "style") Object.assign(element.style, value);
    else element[key] = value;
  }
  fill(element, ...children);
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter(Boolean));
}

/** Outlines on a 16 by 16 grid. */
const ICONS = {
  play: "M4.5 2.5v11l9-5.5z",
  pause: "M5 3v10M11 3v10",
  previous: "M12.5 3.5v9L6 8zM3.5 3.5v9",
  next: "M3.5 3.5v9L10 8zM12.5 3.5v9",
  plus: "M3 8h10M8 3v10",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  onion: "M8 1.2C8 4.5 2 5 2 9.6c0 2.9 2.7 4.7 6 4.7s6-1.8 6-4.7C14 5 8 4.5 8 1.2zM8 4.5c-1 1.7-2.4 3-2.4 5.3S6.8 14.3 8 14.3s2.4-2.2 2.4-4.5S9 6.2 8 4.5",
  eye: "M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM8 6.5a1.5 1.5 0 100 3 1.5 1.5 0 000-3z",
  closedEye: "M2 6.5s2 4 6 4 6-4 6-4M8 10.5V13M4 9.2l-1.3 2M12 9.2l1.3 2",
  theme: "M13.5 9.5A6 6 0 016.5 2.5a5.8 5.8 0 107 7z",
  help: "M5.5 5.5a2.5 2.5 0 114 2C8.5 8.2 8 8.7 8 10M8 13v.1",
  back: "M10 2.5 4.5 8l5.5 5.5",
  forward: "M6 2.5 11.5 8 6 13.5",
  close: "M3.5 3.5l9 9M12.5 3.5l-9 9",
  check: "M3 8.5l3.5 3.5L13 4.5",
  search: "M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.4 10.4l3.4 3.4",
  folder: "M1.8 3h4.4l1.5 2h6.5v8H1.8z",
  file: "M3.5 1.8h5.5l3.5 3.5v8.9h-9zM9 1.8v3.5h3.5",
  data: "M2.5 4c0-2.6 11-2.6 11 0s-11 2.6-11 0v8c0 2.6 11 2.6 11 0V4M2.5 8c0 2.6 11 2.6 11 0",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3.2M8 11.6v.1",
  info: "M8 1.8a6.2 6.2 0 100 12.4A6.2 6.2 0 008 1.8zM8 7.5V11M8 5.2v.1",
  lock: "M3.5 7h9v7h-9zM5.5 7V4.5a2.5 2.5 0 015 0V7",
  picture: "M2 2.8h12v10.4H2zM2 11l3.5-3.5 5.5 5.5M9.5 11l2-2 2.5 2.5M10.8 5.8v.1",
  convert: "M2.5 5h11M10.8 2.3 13.5 5l-2.7 2.7M13.5 11h-11M5.2 8.3 2.5 11l2.7 2.7",
  sheet: "M2.3 2.3h4.4v4.4H2.3zM9.3 2.3h4.4v4.4H9.3zM2.3 9.3h4.4v4.4H2.3zM9.3 9.3h4.4v4.4H9.3z",
  compare: "M8 1.5v13M5.5 3.5H2v9h3.5M10.5 3.5H14v9h-3.5",
  swap: "M5 2.5v11M2.3 10.8 5 13.5l2.7-2.7M11 13.5v-11M8.3 5.2 11 2.5l2.7 2.7",
  grip: "M5.5 5 2.5 8l3 3M10.5 5l3 3-3 3",
  download: "M8 2v8M4.8 7 8 10.2 11.2 7M2.5 13.5h11",
  copy: "M6 6h7.5v7.5H6zM3 10.5V3h7.5",
};

export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

export function iconButton(name, label, onclick, key) {
  return el("button.icon", { ariaLabel: label, title: key ? `${label} (${key})` : label, onclick }, icon(name));
}

export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
