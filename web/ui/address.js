// Addresses such as `#/view?file=heroes/knight.px`. They name files by path, so a bookmark outlasts a restart.

/** @typedef {{file?: string, folder?: string, q?: string, sort?: string, before?: string, after?: string}} Place */

/** @param {string} screen Empty for the gallery. @param {Place} [place] */
export function address(screen, place = {}) {
  const query = new URLSearchParams(Object.entries(place).filter(([, value]) => value));
  return `#/${screen}${query.size > 0 ? "?" : ""}${query.toString().replaceAll("%2F", "/")}`;
}

/** @returns {{screen: string, place: Place}} */
export function currentAddress() {
  const [, screen = "", query = ""] = /^#\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { screen, place: Object.fromEntries(new URLSearchParams(query)) };
}

/** Records a change that the screen has already made, without a step for Back to undo. @param {string} hash */
export function amendAddress(hash) {
  history.replaceState(null, "", hash);
  dispatchEvent(new Event("addressamended"));
}
