import { afterAll } from "bun:test";
import { mkdirSync, mkdtempSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { removeFolder } from "../../src/runtime/resources/remove.ts";
import { madeFolders } from "./processes.ts";

const folder = mkdtempSync(join(tmpdir(), "tests-"));
process.env.TEST_SCRATCH = folder;

// Shebangs and shell scripts must find the Bun that runs the tests.
if (process.platform === "win32") {
  process.env.PATH = `${dirname(process.execPath)};${process.env.PATH}`;
} else {
  mkdirSync(join(folder, "bin"));
  symlinkSync(process.execPath, join(folder, "bin/bun"));
  process.env.PATH = `${join(folder, "bin")}:${process.env.PATH}`;
}

afterAll(async () => {
  for (const made of [...madeFolders, folder]) await removeFolder(made);
}, 120_000);
