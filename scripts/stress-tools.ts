import { readdirSync, readFileSync } from "node:fs";

/** Random numbers from 0 to 1, which are the same for the same seed. */
export function seeded(seed: number): () => number {
  let draws = 0;
  return () => Bun.hash.xxHash32(`${draws++}`, seed) / 2 ** 32;
}

/** The processes with one of these texts, read from /proc and not by the kit's own means. */
export function processesWith(...texts: string[]): number[] {
  const has = (name: string) => {
    try {
      const files = ["environ", "cmdline"].map((file) =>
        readFileSync(`/proc/${name}/${file}`, "latin1"),
      );
      return texts.some((text) => files.some((file) => file.includes(`${text}\0`)));
    } catch {
      return false;
    }
  };
  return readdirSync("/proc").filter(Number).filter(has).map(Number);
}
