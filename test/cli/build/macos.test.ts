import { expect, test } from "bun:test";
import { appendFileSync, copyFileSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ENTITLEMENTS, signAdHoc } from "../../../src/cli/build/macos.ts";
import { once } from "../../support/packed.ts";
import { must, ROOT, readOr, scratch } from "../../support/processes.ts";
import { checkSignature, segmentOf } from "./mach-o.ts";

const VALID = {
  wrongPages: [],
  spareHashes: 0,
  unsignedBytes: 0,
  bytesAfterSignature: 0,
  bytesAfterLinkEdit: 0,
  linkEditFitsInMemory: true,
  isAdHoc: true,
  slots: [0],
};

/** A program that outgrows the room in Bun's runtime, so that Bun has to move the signature. */
const PROGRAM = `console.log("${"program ".repeat(300_000)}");`;

/** Gives the executable as Bun wrote it, and a copy that `signAdHoc` has signed. */
async function compileAndSign(target) {
  const folder = scratch({ "app.ts": PROGRAM });
  const [untouched, signed] = [join(folder, "untouched"), join(folder, "signed")];
  const compile = { target: `bun-${target}`, outfile: untouched };
  await Bun.build({ entrypoints: [join(folder, "app.ts")], compile });
  copyFileSync(untouched, signed);
  signAdHoc(signed);
  return { untouched, signed };
}

const x64 = once(() => compileAndSign("darwin-x64"));
const hashOf = (path) => Bun.SHA256.hash(readFileSync(path), "hex");

test("the darwin-x64 file that Bun writes has a signature that does not match", async () => {
  const { wrongPages, unsignedBytes } = checkSignature((await x64()).untouched);
  expect(wrongPages).toContain(0);
  expect(unsignedBytes).toBeGreaterThan(0);
});

test("once it is signed, every page matches, and it is still the same executable program", async () => {
  const { untouched, signed } = await x64();
  expect(checkSignature(signed)).toEqual(VALID);
  expect(segmentOf(signed, "__BUN").includes("program program")).toBe(true);
  expect(segmentOf(signed, "__BUN").equals(segmentOf(untouched, "__BUN"))).toBe(true);
  expect(statSync(signed).mode).toBe(statSync(untouched).mode);
});

test.skipIf(!Bun.which("llvm-objdump"))("LLVM reads the signed file's load commands", async () => {
  const argv = ["llvm-objdump", "--macho", "--private-headers", (await x64()).signed];
  const commands = await must(argv);
  expect(commands).toContain("LC_CODE_SIGNATURE");
  expect(commands).not.toContain("past end of file");
});

test("for darwin-arm64 the signature is valid, and is Bun's own byte for byte", async () => {
  const { untouched, signed } = await compileAndSign("darwin-arm64");
  expect(checkSignature(signed)).toEqual(VALID);
  expect(hashOf(signed)).toBe(hashOf(untouched));
});

test("a file with data after its signature is refused, and keeps that data", async () => {
  const path = join(scratch(), "app");
  copyFileSync((await x64()).untouched, path);
  appendFileSync(path, "more");
  const before = hashOf(path);
  expect(() => signAdHoc(path)).toThrow("its signature is not at the end of the file");
  expect(hashOf(path)).toBe(before);
});

test.each(["", "#!/bin/sh\necho This script is longer than a header."])(
  "the file %j is refused",
  (text) => {
    const path = join(scratch({ app: text }), "app");
    expect(() => signAdHoc(path)).toThrow(`'${path}': it is not a 64-bit Mach-O file`);
  },
);

test("the entitlements are those of Bun's manual", () => {
  const manual = readOr(join(ROOT, "node_modules/bun-types/docs/bundler/executables.mdx"));
  const [plist] = /<\?xml.*?<\/plist>\n/s.exec(manual);
  const unindented = (text) => text.replace(/^ +/gm, "");
  expect(unindented(ENTITLEMENTS)).toBe(unindented(plist));
});
