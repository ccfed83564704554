// The side panels that every format has.
import { el, iconButton } from "../dom.js";
import { swatch } from "../stage/stage.js";
import { fileSize } from "../words.js";

/** Past this many colours, swatches would be specks. */
const MOST_SWATCHES = 1024;

/** Which panels the user has folded, by title. */
const folded = new Set();

/** A foldable section, or nothing if it has no rows. */
export function panel(title, rows, count = rows.length) {
  if (rows.length === 0) return null;
  const element = el("details.panel", { open: !folded.has(title), ariaLabel: title },
    el("summary", {}, title, count > 1 && el("span.facts", {}, `${count}`)), rows);
  element.ontoggle = () => (element.open ? folded.delete(title) : folded.add(title));
  return element;
}

export function warningsPanel({ info, options, choose }) {
  const asSeen = options.get("as-seen")?.length > 0;
  const offer = asSeen || info.warnings.some((warning) => warning.includes("as-seen"))
    ? [checkbox("Draw as the editor's window does", asSeen, (on) => choose({ "as-seen": on ? [true] : [] }))] : [];
  return panel("Warnings", [...info.warnings.map((warning) => el("p.warning", {}, warning)), ...offer], info.warnings.length);
}

export function filePanel(info, file) {
  const seconds = info.durations_ms.reduce((sum, ms) => sum + ms, 0) / 1000;
  const rows = [
    ["Name", file.name],
    ["Folder", file.folder],
    ["Size", fileSize(file.bytes)],
    ["Colours", info.frames > 0 && info.color_mode.replace(/^rgba?$/, (mode) => mode.toUpperCase())],
    ["Length", info.frames > 1 && `${Number(seconds.toFixed(2))} s`],
    ["Pixel aspect", info.pixel_aspect[0] !== info.pixel_aspect[1] && info.pixel_aspect.join(":")],
  ];
  return panel("File", [el("dl.pairs", {}, rows.flatMap(([name, value]) => (value ? [el("dt", {}, name), el("dd", {}, value)] : [])))]);
}

/** `switches` maps a layer's id to the state that the user gave it. */
export function layersPanel(info, switches, changed) {
  const rows = (stack, depth, parentShows) => stack.toReversed().flatMap((layer) => {
    const visible = switches.get(layer.id) ?? layer.visible;
    const toggle = iconButton(visible ? "eye" : "closedEye", `Show ${layer.name}`, () => {
      if (visible === layer.visible) switches.set(layer.id, !visible);
      else switches.delete(layer.id);
      changed();
    });
    toggle.ariaPressed = visible;
    const traits = [
      !["pixels", "group"].includes(layer.kind) && layer.kind,
      layer.blend !== "normal" && layer.blend,
      layer.opacity < 1 && `${Math.round(layer.opacity * 100)}%`,
    ];
    const row = el(visible && parentShows ? "div.row" : "div.row.dimmed", {}, toggle,
      el(layer.kind === "group" ? "b.name" : "span.name", { title: layer.name, style: { paddingLeft: `${Math.min(depth, 8) * 14}px` } }, layer.name),
      el("span.facts", {}, traits.filter(Boolean).join(" · ")));
    return [row, ...rows(layer.children, depth + 1, visible && parentShows)];
  });
  return panel("Layers", rows(info.layers, 0, true));
}

export function palettePanel(info) {
  const swatches = info.palette.slice(0, MOST_SWATCHES).map((color, index) => swatch(color, { title: `${index}: ${color.replace(/ff$/, "")}` }));
  return panel("Palette", swatches.length > 0 ? [el("div.palette", {}, swatches)] : [], info.palette.length);
}

export function slicesPanel(info, shown, toggle) {
  const rows = info.slices.map(({ name, keys }) => {
    const facts = keys.length === 1 ? `${keys[0].bounds.w}×${keys[0].bounds.h} at ${keys[0].bounds.x}, ${keys[0].bounds.y}` : `${keys.length} keys`;
    return el("div.row", {}, el("span.name", { title: name }, name), el("span.facts", {}, facts));
  });
  return panel("Slices", rows.length > 0 ? [checkbox("Show on the picture", shown, toggle), ...rows] : [], rows.length);
}

export function checkbox(label, checked, changed) {
  return el("label.row", {}, el("input", { type: "checkbox", checked, onchange: (event) => changed(event.target.checked) }), el("span.name", {}, label));
}
