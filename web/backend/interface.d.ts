// All that the screens may ask for. `connect()` in index.js gives it, from the command's server or from a worker.
//
// A call that fails rejects with an Error whose message is for the user. One whose signal is aborted rejects
// with the signal's reason. Frames count from 0. Keys of the library's own JSON keep their spelling.

export interface Backend {
  /** `server` for `pixferry view`; `worker` for the static page, which starts with no files and forgets them on reload. */
  readonly kind: "server" | "worker";

  /** The files that there are now, in order of key. A QUAD's textures are not among them. */
  files(): Promise<FileEntry[]>;
  /** Takes dropped or picked files. One with the path of an earlier one replaces it. */
  add(files: Dropped[]): Promise<Added>;
  addExample(): Promise<Added>;
  /** Forgets all that was added. */
  clear(): Promise<void>;
  /** Calls back each time that the file, or one that it needs, changes. It does not call at once. Returns a function that stops this. */
  watch(key: string, changed: () => void, failed?: (error: Error) => void): () => void;

  /** Unpacks no pixels, and waits behind all other calls, so it may be asked of every file at once. */
  summary(key: string, signal?: AbortSignal): Promise<Summary>;
  /** A PNG of at most 256 pixels a side. It rejects if the pixels are damaged, which `summary` cannot see. */
  thumbnail(key: string, signal?: AbortSignal): Promise<Blob>;
  outline(source: Source, signal?: AbortSignal): Promise<Outline>;
  /** Straight RGBA, exactly as the library draws it. */
  frame(source: Source, frame: number, signal?: AbortSignal): Promise<ImageData>;

  /** The formats that suit at least one of the files. */
  targets(sources: Source[], signal?: AbortSignal): Promise<Target[]>;
  /** `options.to` is a target's name. A file that fails has an `error`, and spoils nothing else. */
  convert(sources: Source[], options: Options, progress?: Progress): Promise<Conversion>;
  /** The presets and layouts that `sheet` takes. */
  sheetChoices(): Promise<{ presets: { name: string; title: string }[]; layouts: string[] }>;
  /** One sheet of all the files. Those that do not open or hold no picture are listed in `skipped`. Only a single file may have `show` or `hide`. */
  sheet(sources: Source[], options: Options, signal?: AbortSignal): Promise<Sheet>;
  /** The files' `show` and `hide` do not count here. */
  compare(before: Source, after: Source, signal?: AbortSignal): Promise<Comparison>;
}

/** Options by the names of the command's flags, such as `{to: "gif", tag: "walk", scale: 4}`. None may name a file or lift a limit. */
export type Options = Record<string, string | number | boolean | (string | number)[] | null | undefined>;

/** Something to draw. It is plain data, and stays good for as long as its file is there. */
export interface Source {
  key: string;
  /** `object`, `attribute-off`, `colorize`, `hitboxes`, `block`, `slice`, `time` and `as-seen`. */
  open?: Options;
  /** The ids of layers that are switched on and off. */
  show?: number[];
  hide?: number[];
  /** Set by the back end on the two sides of a `Pairing`. */
  view?: unknown;
}

export interface FileEntry {
  /** The path below the root, with `/` between its parts. It is the same after a restart. On the server, an added file's starts with `(dropped)/`. */
  key: string;
  name: string;
  /** Empty at the root. */
  folder: string;
  bytes: number;
  /** Milliseconds since 1970. */
  modified: number | null;
  /** It came through `add`, and is held in memory. */
  added: boolean;
}

/** `path` is the file's name, after its folders if a folder was dropped. */
export interface Dropped {
  path: string;
  file: Blob;
}

export interface Added {
  /** The new entries of `files()`. */
  keys: string[];
  /** What was neither listed nor is a companion, such as a folder's text files, or a file that is too large. */
  skipped: Skipped[];
}

export interface Skipped {
  key: string;
  reason: string;
}

export type Summary =
  | { state: "damaged"; error: string }
  /** `data` is a sound file that holds no picture; `holds` is such as "3 blocks", "8 frames" or, for a palette, "16 colours". */
  | { state: "picture" | "data"; format: string; title: string; width: number; height: number; frames: number; tags: string[]; holds: string };

/** What `pixferry info --json` prints, with `title` and `cycles`. */
export interface Outline {
  format: string | null;
  title: string | null;
  width: number;
  height: number;
  pixel_aspect: [number, number];
  frames: number;
  durations_ms: number[];
  /** From the bottom up. */
  layers: Layer[];
  tags: Tag[];
  /** For each tag, its frames in the order of one cycle. */
  cycles: number[][];
  slices: { name: string; color: string | null; keys: { frame: number; bounds: Rect; center: Rect | null; pivot: { x: number; y: number } | null }[] }[];
  color_mode: string;
  palette: string[];
  warnings: string[];
  // QUAD only.
  object?: string | null;
  objects?: { object: string; type: string; name: string; length: number }[];
  attributes?: string[];
  colorize?: string[];
  textures?: { file: string; found: boolean }[];
  // PixBin and NumPy only.
  blocks?: { type: string; metadata: unknown; streams: unknown[]; dimensions: number[]; picture: boolean }[];
  date?: string | null;
  created_with?: string | null;
  description?: string | null;
  user_object?: unknown;
}

export interface Layer {
  id: number;
  name: string;
  kind: string;
  visible: boolean;
  opacity: number;
  blend: string;
  children: Layer[];
}

export interface Tag {
  name: string;
  from: number;
  to: number;
  direction: string;
  repeat: number | null;
  color: string | null;
}

export interface Rect {
  x: number;
  y: number;
  w: number;
  h: number;
}

export interface Target {
  name: string;
  title: string;
  extension: string;
  /** Only an `editor` takes the option `keep`. A `still` gives a file for each frame. */
  group: "editor" | "animation" | "still" | "palette" | "data";
}

export interface Progress {
  signal?: AbortSignal;
  onProgress?: (done: number, total: number) => void;
}

/** A loss or a change. */
export interface Note {
  kind: string;
  where: string;
  message: string;
}

export interface Report {
  outputs: { name: string; bytes: number }[];
  losses: Note[];
  warnings: string[];
  /** What the chosen frames and layers leave out, in sentences such as "4 of 8 frames are left out." It is no loss. */
  leftOut: string[];
}

export interface Offer {
  /** The command that makes the same files. */
  command: string;
  /** A sentence on where the command differs, if it must: it has no flag that merely switches a layer. */
  caveat: string | null;
  /** One file, or a ZIP of several. */
  download(signal?: AbortSignal): Promise<{ name: string; blob: Blob }>;
}

export interface Conversion extends Offer {
  /** In the order of the sources. */
  files: (Converted | { key: string; error: string })[];
}

export interface Converted extends Report {
  key: string;
  error?: undefined;
  /** For editors' formats: the result, drawn by that editor's rules, against the source. */
  picture?: { pixels_changed: number; max_difference: number };
  /** The picture differs, and differs less with `keep: "look"`. That has been tried. */
  keepLookHelps: boolean;
  /** The chosen part of the source, and the result read back. `null` if the result is not a picture that can be read. */
  preview(signal?: AbortSignal): Promise<Pairing | null>;
}

export interface Sheet extends Report, Offer {
  /** Draw a page with `frame(source, 0)`. */
  pages: { name: string; width: number; height: number; source: Source }[];
  frames: number;
  /** The data files, each cut to its first 64 KiB. There are none without the option `preset`. */
  data: { name: string; text: string }[];
  skipped: Skipped[];
}

/** Two things to show in step. Draw these sources, not those that were passed in: their frames may be numbered otherwise. */
export interface Pairing {
  before: Source;
  after: Source;
  /** In the order of play. A side is `null` where it has no such frame; `pixels_changed` is then 0. */
  pairs: { before: number | null; after: number | null; duration_ms: number; pixels_changed: number; max_difference: number }[];
}

export interface Comparison extends Pairing {
  equal: boolean;
  /** `kind` is `added`, `removed`, `renamed` or `changed`. Changes of pixels are in `pairs`, which is empty unless both hold a picture. */
  changes: Note[];
  command: string;
}
