// "Save as": the server converts in memory, its losses are shown, and only then is anything downloaded.
import * as api from "./api.js";
import { counted, el, fill } from "./dom.js";

/** Browsers drop downloads that start too close together. */
const DOWNLOAD_GAP_MS = 150;

let lastFormat = "gif";

/** `query` holds the choices that the picture is shown with. */
export async function saveAs({ file, info, query, tag, frame }) {
  const formats = await api.json("formats");
  const select = (options) => el("select", { onchange: preview }, options);
  const option = (value, text) => el("option", { value }, text);
  const group = (label, project) => el("optgroup", { label },
    formats.filter((format) => format.project === project).map((format) => option(format.name, `${format.title} (.${format.extension})`)));

  const format = select([group("Editors", true), group("Exports", false)]);
  format.value = lastFormat;
  const ranges = { all: [], tag: [["tag", tag?.name]], frame: [["frame", frame]] };
  const range = select([option("all", "All"), tag && option("tag", `Tag: ${tag.name}`), info.frames > 1 && option("frame", `Frame ${frame}`)]);
  range.value = tag ? "tag" : "all";
  const scale = select([1, 2, 3, 4, 6, 8, 16].map((factor) => option(factor, `${factor}×`)));
  const keep = select([option("layers", "Layers: stay editable"), option("look", "Look: merge layers if need be")]);
  const field = (label, control) => el("label.field", {}, el("span", {}, label), control);
  const keepField = field("Keep", keep);
  const report = el("div.report", { ariaLive: "polite" });
  const download = el("button.primary", {}, "Download");
  const dialog = el("dialog", { ariaLabel: "Save as", onclose: () => dialog.remove() },
    el("h2", {}, "Save as"), field("Format", format), field("Frames", range), field("Scale", scale), keepField, report,
    el("div.actions", {}, el("button", { onclick: () => dialog.close() }, "Cancel"), download));

  let latest;
  async function preview() {
    lastFormat = format.value;
    keepField.hidden = !formats.find((found) => found.name === format.value).project;
    download.disabled = true;
    fill(report, el("p.facts", {}, "Converting…"));
    const asked = (latest = [...query, ...ranges[range.value], ["to", format.value], ["scale", scale.value], ["keep", keep.value]]);
    const result = await api.json(`files/${file.id}/conversion`, asked).catch((error) => error);
    if (asked !== latest) return;
    if (result instanceof Error) return fill(report, el("p.warning", {}, result.message));
    fill(report, describe(result));
    download.disabled = false;
    download.textContent = result.outputs.length > 1 ? `Download ${counted(result.outputs.length, "file")}` : "Download";
    download.onclick = () => {
      result.outputs.forEach((name, index) => {
        const link = el("a", { href: api.url(`files/${file.id}/conversion/${index}`, asked), download: name });
        setTimeout(() => link.click(), index * DOWNLOAD_GAP_MS);
      });
      dialog.close();
    };
  }

  document.body.append(dialog);
  dialog.showModal();
  preview();
}

function describe({ losses, picture }) {
  const checked = picture?.pixels_changed === 0 ? " Read back, every frame looks the same." : "";
  if (losses.length === 0) return el("p.good", {}, picture ? `Nothing is lost.${checked}` : "Every colour and duration is kept.");
  return [
    el("p", {}, el("b", {}, losses.length === 1 ? "1 loss." : `${losses.length} losses.`), checked),
    el("ul", {}, losses.map((loss) => el("li", {}, el("span.badge", {}, loss.kind), el("span", {}, `${loss.where}: ${loss.message}`)))),
  ];
}
