// The panels that only QUAD and PixBin files have.
export function specialPanels() {
  return [];
}
