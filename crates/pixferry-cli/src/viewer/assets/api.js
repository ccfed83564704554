// Talking to the server. A query is a list of [key, value] pairs.

export function url(path, query = []) {
  return `api/${path}?${new URLSearchParams(query)}`;
}

async function request(path, query) {
  const response = await fetch(url(path, query)).catch(() => {
    throw new Error("The server has stopped. Run pixferry view again.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function json(path, query) {
  return (await request(path, query)).json();
}

export async function bytes(path, query) {
  return new Uint8ClampedArray(await (await request(path, query)).arrayBuffer());
}
