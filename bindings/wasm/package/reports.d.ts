// The command's JSON. Its keys keep their spelling.

/** What `convert --json` and `sheet --json` print. */
export interface Report {
  /** The names of the files that were made. */
  outputs: string[];
  /** All that did not arrive as it was. */
  losses: Loss[];
  /** What was odd about the inputs or the names, and which options had no effect. */
  warnings: string[];
  /** For an editor's format: the result, drawn by that editor's rules, against the source. */
  picture?: Difference;
}

export interface Loss {
  kind: "dropped" | "baked" | "approximated" | "merged";
  /** Such as `layer "Glow"`. */
  where: string;
  message: string;
}

export interface Difference {
  pixels_changed: number;
  /** In any one channel, out of 255. */
  max_difference: number;
}

/** What `diff --json` prints. */
export interface Diff {
  equal: boolean;
  changes: Change[];
  /** The frames whose pictures differ. */
  frames: (Difference & { frame: number })[];
}

export interface Change {
  kind: "added" | "removed" | "renamed" | "changed";
  where: string;
  message: string;
}

/** What `info --json` prints. Some formats add keys, such as a QUAD's `objects`. */
export interface Info {
  file: string;
  format: string;
  version: string;
  width: number;
  height: number;
  pixel_aspect: [number, number];
  frames: number;
  durations_ms: number[];
  layers: Layer[];
  tags: Tag[];
  slices: Slice[];
  tilesets: { name: string; tile_width: number; tile_height: number; tiles: number }[];
  color_mode: "rgba" | "grayscale" | "indexed";
  palette: string[];
  warnings: string[];
  [key: string]: unknown;
}

export interface Layer {
  /** For `showLayerId` and `hideLayerId`. */
  id: number;
  name: string;
  /** Such as `pixels`, `tilemap`, `group` or `mask`. */
  kind: string;
  visible: boolean;
  /** From 0 to 1. */
  opacity: number;
  blend: string;
  children: Layer[];
}

export interface Tag {
  name: string;
  from: number;
  /** The last frame, which is included. */
  to: number;
  direction: "forward" | "reverse" | "pingpong" | "pingpong_reverse";
  /** 0 is for ever. */
  repeat: number;
  color: string | null;
  text: string;
}

export interface Slice {
  name: string;
  /** Each holds from its frame on. */
  keys: { frame: number; bounds: Rect; center: Rect | null; pivot: { x: number; y: number } | null }[];
  color: string | null;
  text: string;
}

export interface Rect {
  x: number;
  y: number;
  w: number;
  h: number;
}
