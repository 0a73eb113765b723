// Makes a release of what Trunk has built: node release/assemble.js BUILT SITE
// It writes the folder SITE, and SITE.html.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";

import { transformSync } from "esbuild";

import { poster } from "./poster.js";
import { PREPARED, prepare } from "./prepare.js";
import { optimised, sorted, withBareTraps } from "./shrink.js";

const SERVICE_WORKER = "service-worker.js";
/** It lies beside the page, where a lecturer replaces it. */
const COURSE = "course.md";
const LOADER = /riemannLab\.load\((\{.*?\})\)/;

/** @param {string} path @param {string | Buffer} content */
function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

/**
 * The page with the loader told where its files are.
 * @param {string} html
 * @param {object} places see Files in assets/boot.js
 */
function loading(html, places) {
  const { script, module } = JSON.parse(LOADER.exec(html)?.[1] ?? "");
  return html.replace(LOADER, () => `riemannLab.load(${JSON.stringify({ script, module, ...places })})`);
}

/**
 * Writes a site whose files lie in a folder named after their content, so that no page can meet those
 * of another version.
 * @param {string} site
 * @param {string} html
 * @param {Map<string, Buffer>} files
 */
function writeSite(site, html, files) {
  const version = [...files].flat().reduce((hash, part) => hash.update(part), createHash("sha256").update(html)).digest("hex").slice(0, 12);
  const worker = readFileSync(new URL(SERVICE_WORKER, import.meta.url), "utf8");
  rmSync(site, { recursive: true, force: true });
  for (const [name, content] of files) write(join(site, version, name), content);
  write(join(site, "index.html"), loading(html, { base: `./${version}/`, prepared: PREPARED, offline: SERVICE_WORKER }));
  write(join(site, SERVICE_WORKER), worker.replace(/(?<=^const RELEASE = ).*;/m, () => `${JSON.stringify({ version, files: [...files.keys()] })};`));
}

/**
 * @param {string} html
 * @param {Map<string, Buffer>} files
 */
function standingAlone(html, files) {
  const inline = [...files].map(([name, content]) => [name, content.toString("base64")]);
  return loading(html, { base: "", prepared: PREPARED.filter((name) => files.has(name)), inline: Object.fromEntries(inline) });
}

/**
 * @param {string} code
 * @param {"js" | "css"} loader
 */
const minified = (code, loader) => transformSync(code, { loader, minify: true, charset: "utf8", target: ["chrome125", "firefox125", "safari17"] }).code;

/**
 * @param {string} name
 * @param {Buffer} content
 */
function shrunk(name, content) {
  if (extname(name) === ".js") return Buffer.from(minified(String(content), "js"));
  if (extname(name) !== ".wasm") return content;
  // The workers' module comes later, and is optimised for speed already.
  return name.startsWith("worker") ? optimised(content, []) : sorted(optimised(withBareTraps(Buffer.from(content)), ["-O2", "-O2"]));
}

/** @param {string} built @param {string} site */
async function assemble(built, site) {
  const names = readdirSync(built, { recursive: true, encoding: "utf8" }).filter((name) => !["index.html", COURSE].includes(name) && statSync(join(built, name)).isFile());
  const files = new Map(names.sort().map((name) => [name, shrunk(name, readFileSync(join(built, name)))]));
  const bare = readFileSync(join(built, "index.html"), "utf8").replace(/(?<=<(style|script)[^>]*>)[^<].*?(?=<\/\1>)/gs, (code, tag) =>
    LOADER.test(code) ? code : minified(code, tag === "style" ? "css" : "js"),
  );
  write(`${site}.html`, standingAlone(bare, files));
  const shown = await poster(`${site}.html`);
  for (const [name, content] of await prepare(`${site}.html`)) files.set(name, content);
  const html = bare.replace("<body>", () => `<body>${shown}`);
  write(`${site}.html`, standingAlone(html, files));
  writeSite(site, html, files);
  write(join(site, COURSE), readFileSync(join(built, COURSE)));
}

await assemble(process.argv[2], process.argv[3]);
