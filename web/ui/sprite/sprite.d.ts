// What typed code may ask of sprite.js.
import type { FileEntry } from "../../backend/interface.js";
import type { Catalog } from "../catalog.js";
import type { Screen } from "../screen.js";

export const SpriteScreen: new (catalog: Catalog, file: FileEntry) => Screen;
