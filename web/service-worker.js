// Keeps the static page for use offline. A new version takes over once every tab of the old one is closed, so a
// page never mixes the files of two.

/**
 * `packaging/build web` fills these in. The version is a hash of the files.
 * @type {{version: string, files: string[]}}
 */
const PAGE = { version: "", files: [] };

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
// One site may hold several copies of the page, which share its caches.
const prefix = `pixferry ${scope} `;
const cacheName = prefix + PAGE.version;

worker.addEventListener("install", (event) => event.waitUntil(store()));
worker.addEventListener("activate", (event) => event.waitUntil(takeOver()));
worker.addEventListener("fetch", (event) => event.respondWith(answer(event.request)));

async function store() {
  const cache = await caches.open(cacheName);
  const storeOne = async (/** @type {string} */ name) => {
    const url = new URL(name, scope);
    const response = await fetch(url, { cache: "no-cache" });
    if (!response.ok) throw new Error(`${url}: ${response.status}`);
    // Many hosts redirect index.html, and a response that was redirected cannot open a page.
    await cache.put(url, new Response(await response.blob(), { headers: response.headers }));
  };
  await Promise.all(PAGE.files.map(storeOne));
}

async function takeOver() {
  const stale = (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== cacheName);
  await Promise.all(stale.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {Request} request */
async function answer(request) {
  const url = request.url.replace(/[?#].*/, "");
  return (await caches.match(url === scope ? `${scope}index.html` : url, { cacheName, ignoreVary: true })) ?? fetch(request);
}
