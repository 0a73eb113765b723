// The browsers on this machine. As a command, it prints where the named one is, or fails.

import { spawnSync } from "node:child_process";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "@playwright/test";

/**
 * The first of these programs that runs and is recent enough. A stub that asks for a snap does not run.
 * @param {(string | undefined)[]} programs
 * @param {number} oldest
 */
function working(programs, oldest) {
  const version = (/** @type {string} */ program) => {
    const { status, stdout } = spawnSync(program, ["--version"], { encoding: "utf8", timeout: 30_000 });
    return status === 0 ? Number(/(\d+)\.\d/.exec(stdout)?.[1]) : NaN;
  };
  return programs.find((program) => program && version(program) >= oldest);
}

/** @param {string} name */
const onPath = (name) => spawnSync("sh", ["-c", 'command -v "$0"', name], { encoding: "utf8" }).stdout.trim();

/**
 * Where macOS keeps a program that is not on the path: inside its application, the user's own or the system's.
 * @param {string} application
 * @param {string} [program]
 */
const inApplications = (application, program = application) =>
  [homedir(), "/"].map((root) => join(root, "Applications", `${application}.app`, "Contents/MacOS", program));

const chromiums = () => [
  ...["chromium", "chromium-browser", "google-chrome"].map(onPath),
  ...["Chromium", "Google Chrome", "Microsoft Edge"].flatMap((name) => inApplications(name)),
  chromium.executablePath(),
];

const firefoxes = () => [
  ...["firefox-esr", "firefox"].map(onPath),
  ...["Firefox", "Firefox Developer Edition"].flatMap((name) => inApplications(name, "firefox")),
];

const { CHROMIUM, FIREFOX } = process.env;

export const findChromium = () => working(CHROMIUM ? [CHROMIUM] : chromiums(), 125);

export const findFirefox = () => working(FIREFOX ? [FIREFOX] : firefoxes(), 128);

export const launchOptions = () => ({
  executablePath: findChromium(),
  args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const found = process.argv[2] === "firefox" ? findFirefox() : findChromium();
  if (found) console.log(found);
  else process.exitCode = 1;
}
