// Numbers as people read them.

/** @param {number} count @param {string} one @param {string} [many] */
export function amount(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** @param {number} bytes */
export function fileSize(bytes) {
  if (bytes < 1000) return `${bytes} B`;
  const [value, unit] = bytes < 999_500 ? [bytes / 1e3, "kB"] : [bytes / 1e6, "MB"];
  return `${value.toFixed(value < 9.95 ? 1 : 0)} ${unit}`;
}

/** @param {{width: number, height: number}} size */
export function dimensions({ width, height }) {
  return `${width}×${height}`;
}

/** @param {(string | false | null | undefined)[]} parts */
export function dotted(...parts) {
  return parts.filter(Boolean).join(" · ");
}

/** @param {string} key */
export function nameOf(key) {
  return key.slice(key.lastIndexOf("/") + 1);
}

/** Runs of numbers that follow each other. @param {number[]} numbers In order. */
export function runsOf(numbers) {
  /** @type {[number, number][]} */
  const runs = [];
  for (const number of numbers) {
    const last = runs.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else runs.push([number, number]);
  }
  return runs;
}
