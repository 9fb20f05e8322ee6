import { expect, test } from "bun:test";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { tarGz, zip } from "../../../src/cli/build/archive.ts";
import { must, scratch } from "../../support/processes.ts";

const ENTRIES = [
  { path: "app", bytes: crypto.getRandomValues(Buffer.alloc(1024)), mode: 0o755 },
  { path: "empty", bytes: Buffer.alloc(0), mode: 0o644 },
  { path: `folder/${"long ".repeat(30)}name`, bytes: Buffer.from("text"), mode: 0o644 },
];

async function extracted(bytes, ...argv) {
  const cwd = scratch({ archive: bytes });
  await must([...argv, "archive"], { cwd });
  for (const { path, bytes } of ENTRIES) expect(readFileSync(join(cwd, path))).toEqual(bytes);
  return cwd;
}

test("tar extracts every file, with its mode", async () => {
  const cwd = await extracted(tarGz(ENTRIES), "tar", "xzpf");
  for (const { path, mode } of ENTRIES) expect(statSync(join(cwd, path)).mode & 0o777).toBe(mode);
});

test.skipIf(!Bun.which("unzip"))("unzip extracts every file", async () => {
  await extracted(zip(ENTRIES), "unzip");
});
