// scripts/setup on a pretended machine, whose programs and downloads are stand-ins.

import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

import { test as base, expect } from "@playwright/test";

import { read } from "./lab.js";
import { ROOT } from "./site.js";

const BINDGEN = /name = "wasm-bindgen"\nversion = "(.*)"/.exec(read("Cargo.lock"))[1];

class Machine {
  constructor(folder) {
    this.folder = folder;
    for (const part of ["scripts", "release", "Cargo.toml", "Cargo.lock", "package.json"]) cpSync(join(ROOT, part), join(folder, part), { recursive: true });
    this.write("std/libstd-0.rlib", "");
    this.program("rustc", `[ $1 = --version ] && echo rustc 1.99.0 || echo ${folder}/std`);
    this.program("cc", "");
    this.program("trunk", "echo trunk 0.20.3");
    this.program("wasm-bindgen", "echo wasm-bindgen 0.2.1");
    for (const name of ["cargo", "micromamba", "apt-get", "sudo", "npx"]) this.program(name, `echo "ran ${name} $*" >&2; exit 1`);
    // Answers with the published file whose name the address's last part begins and ends like.
    this.program("curl", `for word; do [ "$last" = --output ] && exec >"$word"; last=$word; done; last=\${last##*/}; cat ${folder}/web/\${last%%-*}*.\${last##*.}`);
  }

  write(path, text) {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), text, { mode: 0o755 });
  }

  program(name, script, folder = "bin") {
    this.write(join(folder, name), `#!/bin/sh\n${script}\n`);
  }

  /** Publishes an archive with this program, and the checksum that `checksum` makes of the right one. */
  publish(path, version, extension, checksum = (right) => right) {
    const name = basename(path);
    this.program(path, `echo ${name} ${version}`, `packed/${name}`);
    const archive = execFileSync("tar", ["-cz", "-C", join(this.folder, "packed", name), "."]);
    this.write(`web/${name}.gz`, archive);
    this.write(`web/${name}.${extension}`, checksum(createHash("sha256").update(archive).digest("hex")));
  }

  run(command, variables = {}) {
    const env = { PATH: `${this.folder}/bin:/usr/bin:/bin`, CARGO_HOME: join(this.folder, "cargo"), HOME: this.folder, ...variables };
    const { status, stdout, stderr } = spawnSync("bash", ["-c", command], { cwd: this.folder, env, encoding: "utf8" });
    return { status, said: stdout + stderr };
  }
}

// eslint-disable-next-line no-empty-pattern
const test = base.extend({ machine: ({}, use, info) => use(new Machine(info.outputPath())) });

test("outdated tools are replaced by their makers' binaries, and then left alone", ({ machine }) => {
  machine.publish("trunk", "0.21.14", "sha256");
  machine.publish("inside/wasm-bindgen", BINDGEN, "sha256sum", (right) => `${right}  some/name.tar.gz`);
  const { status, said } = machine.run("scripts/setup page");
  expect([status, said]).toEqual([0, expect.stringMatching(/^==> Downloading \S+trunk\S+\n==> Downloading \S+wasm-bindgen\S+\n$/)]);
  expect(readFileSync(join(machine.folder, "cargo/bin/wasm-bindgen"), "utf8")).toContain(BINDGEN);
  expect(machine.run("scripts/setup page")).toEqual({ status: 0, said: "" });
});

test("a download with the wrong checksum gives way to conda-forge, and that to the compiler", ({ machine }) => {
  machine.publish("trunk", "0.21.14", "sha256", () => "0".repeat(64));
  const { status, said } = machine.run("scripts/setup page");
  expect(said).toMatch(/not match its checksum.*Installing trunk.*ran micromamba.*Compiling trunk.*ran cargo install.*error: Trunk/s);
  expect([status, existsSync(join(machine.folder, "cargo/bin/trunk"))]).toEqual([1, false]);
});

test("Node.js 18 is not taken for enough", ({ machine }) => {
  machine.program("node", "echo v18.19.0");
  machine.program("npm", "");
  const { status, said } = machine.run("scripts/setup browser");
  expect([status, said]).toEqual([1, expect.stringMatching(/Downloading \S+node-v22.*20 or newer is needed, and this machine has 18.19.0/s)]);
});

test("a stub that asks for a snap is not taken for Chromium", ({ machine }) => {
  symlinkSync(join(ROOT, "node_modules"), join(machine.folder, "node_modules"));
  machine.program("chromium", "echo 'requires the chromium snap to be installed' >&2; exit 1");
  machine.program("chromium-browser", "echo Chromium 90.0.4430.212");
  machine.program("google-chrome", "echo Google Chrome 140.0.1");
  expect(machine.run(`${process.execPath} release/browsers.js chromium`).said).toBe(`${machine.folder}/bin/google-chrome\n`);
});

test("browsers are found inside the applications of macOS", ({ machine }) => {
  symlinkSync(join(ROOT, "node_modules"), join(machine.folder, "node_modules"));
  for (const name of ["chromium", "chromium-browser", "google-chrome", "firefox-esr", "firefox"]) machine.program(name, "exit 1");
  for (const [browser, application, program, version] of [
    ["chromium", "Google Chrome", "Google Chrome", "Google Chrome 140.0.1"],
    ["firefox", "Firefox", "firefox", "Mozilla Firefox 140.0"],
  ]) {
    const folder = `Applications/${application}.app/Contents/MacOS`;
    machine.program(program, `echo ${version}`, folder);
    expect(machine.run(`${process.execPath} release/browsers.js ${browser}`).said).toBe(`${join(machine.folder, folder, program)}\n`);
  }
});

test("RUSTFLAGS adds to the flags of the page", ({ machine }) => {
  machine.write("src/lib.rs", "");
  machine.write("Cargo.toml", '[package]\nname = "empty"\nedition = "2024"\n[workspace]');
  cpSync(join(ROOT, ".cargo"), join(machine.folder, ".cargo"), { recursive: true });
  const command = "rm Cargo.lock; source scripts/common.sh; cargo check --verbose --target wasm32-unknown-unknown";
  const RUSTUP_TOOLCHAIN = execFileSync("rustc", ["--print", "sysroot"], { cwd: ROOT, encoding: "utf8" }).trim();
  const { said } = machine.run(command, { ...process.env, RUSTUP_TOOLCHAIN, RUSTFLAGS: "--cfg=mine" });
  expect(said).toMatch(/\+simd128 .*--cfg=mine/);
});
