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
  onion: "M6 6h7.5v7.5H6zM3 10.5V3h7.5",
  eye: "M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM8 6.5a1.5 1.5 0 100 3 1.5 1.5 0 000-3z",
  closedEye: "M2 6.5s2 4 6 4 6-4 6-4M8 10.5V13M4 9.2l-1.3 2M12 9.2l1.3 2",
  theme: "M13.5 9.5A6 6 0 016.5 2.5a5.8 5.8 0 107 7z",
  help: "M5.5 5.5a2.5 2.5 0 114 2C8.5 8.2 8 8.7 8 10M8 13v.1",
};

export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 16 16");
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
