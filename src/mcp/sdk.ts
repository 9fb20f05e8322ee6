// biome-ignore-all lint/suspicious/noTsIgnore: a program that is type-checked may not have the SDK

import { CliError } from "../errors.js";
import { text } from "./text.js";

const PACKAGE = "@modelcontextprotocol/server";

// @ts-ignore
type Core = typeof import("@modelcontextprotocol/server");
// @ts-ignore
type Stdio = typeof import("@modelcontextprotocol/server/stdio");

/** The official SDK, which is an optional peer. */
export type Sdk = Core & Stdio;

/** Imports the SDK. In a `try`, a bundler too lets it be missing. */
export async function loadSdk(): Promise<Sdk> {
  try {
    // @ts-ignore
    const core = await import("@modelcontextprotocol/server");
    // @ts-ignore
    return { ...core, ...(await import("@modelcontextprotocol/server/stdio")) };
  } catch (cause) {
    const isMissing = String((cause as Error)?.message).includes(PACKAGE);
    throw new CliError(text().mcpNotInstalled(PACKAGE), {
      hint: text().mcpInstallHint(PACKAGE),
      ...(!isMissing && { cause }),
    });
  }
}
