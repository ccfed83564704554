// The panels that only QUAD and PixBin files have.
//
// `options` holds the command-line options that the user has set, and `choose` sets some and reopens the file.
import { counted, el } from "../dom.js";
import { checkbox, panel } from "./panels.js";

const AXES = ["X", "Y", "Z"];

export function specialPanels(context) {
  if (context.info.objects) return quadPanels(context);
  return context.info.blocks ? pixBinPanels(context) : [];
}

function choice(name, facts, chosen, onclick) {
  return el("button.row", { ariaPressed: chosen, title: name, onclick }, el("span.name", {}, name), el("span.facts", {}, facts));
}

function quadPanels({ info, options, choose }) {
  const off = options.get("attribute-off") ?? [];
  const tints = options.get("colorize") ?? [];
  const object = ({ object: id, name, length }) => {
    const facts = [name !== id.replace(":", " ") && id, length > 0 && counted(length, "tick")];
    return choice(name, facts.filter(Boolean).join(" · "), id === info.object, () => choose({ object: [id] }));
  };
  const attribute = (name) => checkbox(name, !off.includes(name), (on) => {
    choose({ "attribute-off": on ? off.filter((other) => other !== name) : [...off, name] });
  });
  const picker = (name) => {
    const isOwn = (tint) => tint.slice(0, tint.lastIndexOf("=")) === name;
    const onchange = (event) => choose({ colorize: [...tints.filter((tint) => !isOwn(tint)), `${name}=${event.target.value}`] });
    return el("label.row", {}, el("span.name", {}, name), el("input", { type: "color", value: tints.find(isOwn)?.slice(-7) ?? "#ffffff", onchange }));
  };
  const hitboxes = checkbox("Show hitboxes", options.get("hitboxes")?.length > 0, (on) => choose({ hitboxes: on ? [true] : [] }));
  const missing = (info.textures ?? []).filter(({ found }) => !found).map(({ file }) => el("p.warning", {}, file));
  return [
    missing.length > 0 && panel("Missing textures", [...missing, el("p.hint", {}, "Open the textures together with the QUAD file.")], missing.length),
    panel("Objects", [el("div.list", {}, info.objects.map(object)), info.objects.some(({ type }) => type === "hitbox") && hitboxes], info.objects.length),
    panel("Attributes", info.attributes.map(attribute)),
    panel("Colorize", info.colorize.map(picker)),
  ];
}

function pixBinPanels({ info, options, choose }) {
  const chosen = options.get("block")?.[0] ?? (info.blocks.length === 1 ? 0 : undefined);
  const pick = (block) => () => choose({ block, slice: [], time: [] });
  const row = (block, index) => {
    const facts = block.dimensions.length > 0 ? block.dimensions.join("×") : counted(block.streams.length, "stream");
    return choice(`${index}  ${block.type}`, facts, index === chosen, pick([index]));
  };
  const every = info.blocks.length > 1 && choice("All pictures", "", chosen === undefined, pick([]));
  const block = info.blocks[chosen];
  const metadata = block ? block.metadata : { date: info.date, createdWith: info.created_with, description: info.description, userObject: info.user_object };
  return [
    panel("Blocks", [el("div.list", {}, every, info.blocks.map(row))], info.blocks.length),
    block?.picture && block.dimensions.length > 2 && panel("Slice", volumeControls(block.dimensions, options, choose), 0),
    panel("Metadata", [el("pre", { tabIndex: 0 }, JSON.stringify(metadata, null, 2))]),
  ];
}

function volumeControls(lengths, options, choose) {
  const [axis, index = 0] = (options.get("slice")?.[0] ?? "2").split(":").map(Number);
  const slider = (label, length, value, set) => {
    const readout = el("output.facts", {}, `${value}`);
    const oninput = (event) => choose(set((readout.value = event.target.value)), { keepPanels: true });
    return el("label.row", {}, el("span.facts", {}, label), el("input", { type: "range", min: 0, max: length - 1, value, oninput }), readout);
  };
  const across = (name, at) => el("button.chip", { ariaPressed: at === axis, onclick: () => choose({ slice: [`${at}:${lengths[at] >> 1}`] }) }, name);
  return [
    el("div.row", {}, el("span.facts", {}, "Across"), AXES.map(across)),
    slider("Index", lengths[axis], index, (value) => ({ slice: [`${axis}:${value}`] })),
    lengths[3] > 1 && slider("Time", lengths[3], options.get("time")?.[0] ?? 0, (value) => ({ time: [Number(value)] })),
  ];
}
