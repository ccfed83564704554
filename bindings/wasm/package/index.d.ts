import type { ConvertOptions, DrawOptions, OpenSettings, SheetOptions } from "./options.js";
import type { Diff, Info, Layer, Loss, Report, Slice, Tag } from "./reports.js";

export type { ConvertOptions, DrawOptions, SheetOptions } from "./options.js";
export type * from "./reports.js";

/** The type of a global class's instances, where the program has that class. It lets these types do without the DOM's. */
type Global<Name extends string, Otherwise = never> = typeof globalThis extends Record<Name, { prototype: infer T }> ? T : Otherwise;

/** A file's bytes. A `File` also gives its name. */
export type Content = ArrayBufferView | ArrayBufferLike | Global<"Blob">;

export interface OpenOptions extends OpenSettings {
  /** The file's name, with `/` between any folders. Companions are found by it, and errors and outputs are named after it. */
  name?: string | undefined;
  /** Other files by name: companions such as a QUAD's textures, and those that options name. */
  files?: Readonly<Record<string, Content>> | Iterable<readonly [string, Content] | Global<"File">> | undefined;
}

/** Opens a file of any format, which is recognised by content. The bytes are copied. */
export function open(content: Content, options?: OpenOptions): Promise<Sprite>;

/** An opened file. It needs no closing. */
export interface Sprite {
  /** Such as `aseprite`. */
  readonly format: string;
  readonly width: number;
  readonly height: number;
  /** 0 for a file that holds no picture, such as a palette. */
  readonly frameCount: number;
  /** Milliseconds, for each frame. */
  readonly durations: readonly number[];
  /** From the bottom up. */
  readonly layers: readonly Layer[];
  readonly tags: readonly Tag[];
  readonly slices: readonly Slice[];
  /** As `#rrggbb` or `#rrggbbaa`. */
  readonly palette: readonly string[];
  /** What was odd about the file, what cannot be drawn, and which options had no effect. */
  readonly warnings: readonly string[];
  /** All that `pixferry info --json` prints. */
  readonly info: Info;

  /**
   * Draws a frame as its editor would. Frames count from 0, and within the tag if one is chosen.
   * A picture `into` of the right size is drawn over and returned, which is quicker than making a new one.
   */
  draw(frame?: number, options?: DrawOptions & { into?: Picture | undefined }): Picture;

  /** Converts to the format of `output`'s extension. The name may hold fields, such as `{tag}`. Nothing is written. */
  convert(output: string, options?: ConvertOptions): Result;
}

/** Straight RGBA in rows from the top. Where there is a class `ImageData`, it is one. */
export type Picture = Global<"ImageData", unknown> & {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8ClampedArray<ArrayBuffer>;
  /** The options that had no effect. */
  readonly warnings: string[];
};

/** The files that were made, with the report that `--json` prints. */
export interface Result extends Report {
  /** The first output. It is empty only if `skipMissing` left none. */
  bytes: Uint8Array<ArrayBuffer>;
  /** Every output, by name. */
  files: Map<string, Uint8Array<ArrayBuffer>>;
}

/** Packs the frames of the sprites into the PNG, WebP or BMP image `output`. Nothing is written. */
export function sheet(sprites: Sprite | Iterable<Sprite>, output: string, options?: SheetOptions): Result;

/** Compares two sprites of any formats. With `image`, `bytes` is a PNG of before, after and the changes. */
export function diff<Image extends boolean = false>(
  before: Sprite,
  after: Sprite,
  options?: { image?: Image | undefined },
): Diff & ([Image] extends [true] ? { bytes: Uint8Array<ArrayBuffer> } : { bytes?: Uint8Array<ArrayBuffer> });

/** `pixferry.wasm`, as an address, a response, bytes or a compiled module. */
export type ModuleSource = Module | PromiseLike<Module>;
type Module = string | Global<"URL"> | Global<"Response"> | ArrayBuffer | Uint8Array<ArrayBuffer> | CompiledModule;
type CompiledModule = typeof globalThis extends { WebAssembly: { Module: { prototype: infer T } } } ? T : never;

/** Loads the WebAssembly module, once. `open` does this by itself; call it first to load early, or from another place. */
export function init(source?: ModuleSource): Promise<void>;

export type ErrorKind =
  | "unknown-format"
  | "malformed"
  | "checksum"
  | "unsupported"
  | "limit"
  | "invalid-request"
  | "loss"
  | "internal";

/** What a bad file, option or request throws. The module and all sprites stay usable. */
export class PixferryError extends Error {
  private constructor();
  readonly kind: ErrorKind;
  /** The name of the file, if it has one. */
  readonly file: string | null;
  /** The format that was being read or written, such as `Aseprite`. */
  readonly format: string | null;
  /** Such as `byte 312`. */
  readonly location: string | null;
  /** What `strict` refused to lose. */
  readonly losses: Loss[];
}
