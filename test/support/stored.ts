import { expect } from "bun:test";
import { writeFileSync } from "node:fs";
import { readOr } from "./processes.ts";

/** Compares text with a file. Run with UPDATE_SCREENS=1 to write that file, and then read it. */
export function expectStored(path, text) {
  if (process.env.UPDATE_SCREENS === "1") writeFileSync(path, text);
  expect(text).toBe(readOr(path));
}
