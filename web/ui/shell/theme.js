// Light or dark: the system's choice, until the user makes one.

const { dataset } = document.documentElement;

export function restoreTheme() {
  try {
    if (localStorage.theme) dataset.theme = localStorage.theme;
  } catch {
    // With storage blocked, the system's theme holds.
  }
}

export function toggleTheme() {
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  try {
    localStorage.theme = dataset.theme;
  } catch {
    // With storage blocked, the choice lasts for this visit.
  }
}
