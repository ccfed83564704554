// The shell: which screen shows, the theme, and the keys that work everywhere.
import * as api from "./api.js";
import { el, fill, iconButton } from "./dom.js";
import { galleryScreen } from "./gallery.js";
import { SpriteScreen } from "./sprite.js";

const [barContent, barTools, main, help] = ["bar-content", "bar-tools", "screen", "help"].map((id) => document.getElementById(id));
let screen = null;
let files = [];

const currentIndex = () => files.findIndex((file) => location.hash === `#${file.id}`);

async function route() {
  let next;
  try {
    if (currentIndex() < 0) files = await api.json("files");
    const file = files.length === 1 ? files[0] : files[currentIndex()];
    next = file ? new SpriteScreen(file) : galleryScreen(files);
    document.title = file ? `${file.name} · pixferry` : "pixferry";
  } catch (error) {
    next = { body: el("p.empty", {}, error.message) };
  }
  screen?.close?.();
  screen = next;
  fill(barContent, screen.bar);
  fill(main, screen.body);
}

function stepFile(by) {
  location.hash = files.at((currentIndex() + by) % files.length).id;
}

function toggleTheme() {
  const theme = document.documentElement.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  localStorage.theme = document.documentElement.dataset.theme = theme === "dark" ? "light" : "dark";
}

const keys = {
  "?": () => help.showModal(),
  "[": () => stepFile(-1),
  "]": () => stepFile(1),
  d: toggleTheme,
  g: () => (location.hash = ""),
  escape: () => (location.hash = ""),
};

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isTyping = event.target.matches("input[type=search], input[type=number], select");
  const belongsToSlider = event.target.matches(".panel input[type=range]") && key.startsWith("arrow");
  const pressesButton = key === " " && event.target.matches(":is(button, input[type=checkbox], summary):focus-visible");
  if (isTyping || belongsToSlider || pressesButton || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = document.querySelector("dialog[open]") ? null : (screen?.keys?.[key] ?? keys[key]);
  if (!action) return;
  event.preventDefault();
  action();
});
// After a click, Space should play rather than press the same button again.
document.addEventListener("click", (event) => event.detail > 0 && event.target.matches("button, button *") && document.activeElement.blur());

if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme;
fill(barTools, iconButton("theme", "Light or dark", toggleTheme, "D"), iconButton("help", "Keyboard", keys["?"], "?"));
addEventListener("hashchange", route);
route();
