// The release site on a local port, and the browsers that open it.

import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

import sirv from "sirv";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SITE = process.env.SITE ?? join(ROOT, "site", "riemann-lab");

/**
 * The first of these programs that is on the PATH.
 * @param {string[]} names
 */
export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** For the system's Chromium or, if there is none, Playwright's own. */
export const launchOptions = {
  executablePath: process.env.CHROMIUM ?? onPath("chromium", "chromium-browser", "google-chrome"),
  args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
};

/**
 * Serves the site under a sub-path alone, so that any absolute address in it would fail.
 * @returns {Promise<{ url: string, close: () => void }>}
 */
export async function serve() {
  const base = "/a/course/lab/";
  const files = sirv(SITE, { dev: true });
  const server = createServer((request, response) => {
    if (!request.url?.startsWith(base)) return void response.writeHead(404).end();
    request.url = request.url.slice(base.length - 1);
    files(request, response);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(null)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { url: `http://127.0.0.1:${port}${base}`, close: () => void server.close().closeAllConnections() };
}
