import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";

const cwd = mkdtempSync(`${tmpdir()}/job-`);
try {
  await Bun.spawn(["echo", "Hello world!"], { cwd, stdout: "inherit" }).exited;
} finally {
  rmSync(cwd, { recursive: true });
}
