import type { AnyCommand, CommandMeta, CommandRef } from "./types.js";

/** Whether a value is a command, as opposed to a way to load one. */
export function isCommand(value: unknown): value is AnyCommand {
  return typeof (value as AnyCommand | undefined)?.meta?.name === "string";
}

/** What is known about a subcommand without loading it. */
export function listingOf(ref: CommandRef): Omit<CommandMeta, "name"> {
  return isCommand(ref) ? ref.meta : typeof ref === "function" ? {} : ref;
}
