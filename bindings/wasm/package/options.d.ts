// The command's flags, in camelCase.

type Optional<T> = { [Name in keyof T]?: T[Name] | undefined };
/** Where a flag may be repeated. */
type Many<T> = T | readonly T[];
/** `"32x16"`, `[32, 16]`, or one number for a square. */
type Size = string | number | readonly [number, number];
/** A number, or such as `"512M"`. */
type Amount = string | number;
/** The name of one of the `files` that were passed to `open`, or the colours themselves. */
type Palette = string | { name?: string; colors: readonly string[] };

export type OpenSettings = Optional<{
  /** Draws the file as its editor's window shows it, where that differs from the editor's export. */
  asSeen: boolean;
  /** Opens a Pyxel Edit file as a timeline of its animations. */
  animations: boolean;
  /** Takes an image as the first of the numbered ones among `files`. */
  sequence: boolean;
  /** Cuts an image into frames of this size. */
  grid: Size;
  gridMargin: number;
  gridSpacing: number;
  /** Cuts an image into frames as this Aseprite JSON file among `files` says. */
  sheetData: string;
  /** Milliseconds for each frame that has no timing of its own. */
  duration: number;
  /** The QUAD object to draw, such as `"animation:2"`. */
  object: string;
  /** The size of a QUAD's picture. */
  canvas: Size;
  attributeOff: Many<string>;
  /** Such as `"hair=#ff8800"`. */
  colorize: Many<string>;
  hitboxes: boolean;
  rawCanvas: boolean;
  filter: "nearest" | "bilinear";
  zoom: number;
  antialias: boolean;
  /** The QUAD files among `files` that links draw. */
  link: Many<string>;
  /** The PixBin block to use. */
  block: number;
  noVerify: boolean;
  /** A volume's axis, or such as `"2:40"` for one slice across it. */
  slice: string | number;
  time: number;
  /** The values that become black and white. */
  range: string | readonly [number, number];
  /** Bytes that the file may hold decoded at once. The default, 2G, is also the most. */
  maxMemory: Amount;
  maxSide: number;
  maxPixels: Amount;
  maxFrames: number;
  maxNesting: number;
  maxWork: Amount;
}>;

export type DrawOptions = Optional<{
  /** Only the frames of the tags that match. */
  tag: Many<string>;
  excludeTag: Many<string>;
  /** Spells out the directions and repeats of the tags. */
  playSubtags: boolean;
  /** Only the layers whose name or `group/name` matches. */
  layer: Many<string>;
  excludeLayer: Many<string>;
  /** Shows hidden layers too. */
  hidden: boolean;
  showLayerId: Many<number>;
  hideLayerId: Many<number>;
  /** Makes a frame of each top-level layer. */
  layersAsFrames: boolean;
  /** Only the area of this slice. */
  sliceName: Many<string>;
  /** x, y, width and height. */
  crop: string | readonly [number, number, number, number];
  /** Takes the tilesets, or those that match, in place of the sprite. */
  tileset: boolean | string;
  /** Passes over a tag, layer or slice that the file lacks. */
  skipMissing: boolean;
  /** Enlarges a whole number of times. */
  scale: number;
  /** Stretches to the file's pixel aspect. */
  pixelAspect: boolean;
  /** Cuts away transparent margins. */
  trim: boolean;
  /** A colour as CSS writes it. */
  background: string;
  /** Swaps the palette, entry for entry. */
  palette: Many<Palette>;
  /** Replaces each colour by the nearest in this palette. */
  fitPalette: Palette;
  dither: boolean;
}>;

type JobOptions = DrawOptions &
  Optional<{
    frame: number;
    /** Such as `"2-5"`, `"0,2,7-"` or `[0, 2]`. */
    frames: string | Many<number>;
    ignoreEmpty: boolean;
    splitTags: boolean;
    splitLayers: boolean;
    splitGroups: boolean;
    splitSlices: boolean;
    /** Cuts every frame into frames of this size. */
    splitGrid: Size;
    gridMargin: number;
    gridSpacing: number;
    fps: number;
    speed: number;
    /** How many times to play; 0 is for ever. */
    loop: number;
    /** Gives clear pixels the nearest colour, against dark fringes under filtering. */
    bleed: boolean;
    /** Spends time on a smaller APNG, GIF or WebP. Equal frames in a row become one. */
    optimize: boolean;
    /** Repeats the edge pixels of each frame in a sheet, or of each tile in a Tiled tileset. */
    extrude: number;
    /** Throws rather than lose anything. */
    strict: boolean;
  }>;

export type ConvertOptions = JobOptions &
  Optional<{
    /** The format, where the output's extension does not tell it. */
    to: string;
    /** What to keep when the target would draw the same layers differently. */
    keep: "layers" | "look";
    kpixVersion: number;
    pxoVersion: number;
  }>;

export type SheetOptions = JobOptions &
  Optional<{
    /** The name of the file that says where each frame is. */
    data: string;
    /** The form of the data. Without `data`, that is named after the image. */
    preset: "aseprite-hash" | "aseprite-array" | "phaser" | "pixi" | "godot" | "godot3" | "css";
    /** Such as `"{name}/{tag}/{tagframe:2}"`. */
    frameNames: string;
    tagNames: string;
    layout: "horizontal" | "vertical" | "rows" | "columns" | "packed";
    columns: number;
    rows: number;
    padding: number;
    border: number;
    powerOfTwo: boolean;
    /** The largest page. What does not fit goes on further pages. */
    maxSize: Size;
    mergeDuplicates: boolean;
    keepDuplicates: boolean;
    /** Shrinks the canvas to what shows in any frame. `trim` cuts each frame on its own. */
    trimCanvas: boolean;
  }>;

// Without this, a declaration file exports all its types.
// oxlint-disable-next-line unicorn/require-module-specifiers
export {};
