import type { Release } from "./hold.js";

/** Adds a variable to `process.env`, until the returned function is called. */
export function addVariable(name: string, value: string): Release {
  process.env[name] = value;
  return () => void delete process.env[name];
}
