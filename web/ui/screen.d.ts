// What the shell asks of a screen.

/** Actions by `KeyboardEvent.key`, in lower case. */
export type Keys = Record<string, (() => void) | undefined>;

export interface Screen {
  title: string;
  /** The line beneath the title, which the screen keeps up to date. */
  facts?: HTMLElement;
  element: HTMLElement;
  keys?: Keys;
  /** Called once the element is on the page. */
  shown?(): void;
  /** Where newly added files should lead, if not to themselves. */
  addressWith?(keys: string[]): string;
  close?(): void;
}
