import type * as clack from "@clack/prompts";
import { lazy } from "../lazy.js";

/**
 * What clack's own prompts give when they are cancelled. Until clack is loaded it is a stand-in,
 * so prefer `isCancel`, which knows both.
 */
export let CANCEL_SYMBOL = Symbol("clack:cancel") as typeof clack.CANCEL_SYMBOL;

/** Loads clack, and all that needs it. */
export function load(): typeof import("./loaded.js") {
  const loaded = lazy.prompts();
  CANCEL_SYMBOL = loaded.clack().CANCEL_SYMBOL;
  return loaded;
}

/** Loads the installed clack, whose settings the program shares if it imports clack too. */
export function loadInstalled(): typeof clack {
  const installed = lazy.prompts().installedClack();
  CANCEL_SYMBOL = installed.CANCEL_SYMBOL;
  return installed;
}

/** Stands for an object that is fetched when it is first looked at. `empty` is one of its kind. */
export function deferred<T extends object>(empty: object, get: () => T): T {
  return new Proxy(empty as T, {
    get: (_empty, key) => Reflect.get(get(), key),
    set: (_empty, key, value) => Reflect.set(get(), key, value),
    has: (_empty, key) => Reflect.has(get(), key),
    ownKeys: () => Reflect.ownKeys(get()),
    deleteProperty: (_empty, key) => Reflect.deleteProperty(get(), key),
    defineProperty: (_empty, key, property) => Reflect.defineProperty(get(), key, property),
    getOwnPropertyDescriptor: (_empty, key) => Reflect.getOwnPropertyDescriptor(get(), key),
  });
}

function loadedFiles(): string[] {
  return Object.keys(import.meta.require?.cache ?? {});
}

/** A program that imports clack too may compare its answers with the symbol. */
function adoptLoadedClack(): void {
  if (loadedFiles().some((file) => file.includes("@clack"))) loadInstalled();
}

/**
 * Whether `require.cache` leaves out ES modules such as clack, as Node's does. The packed form of this
 * file is such a module, and is listed once it has run.
 */
function areModulesHidden(): boolean {
  return import.meta.file === "prompts.mjs" && !loadedFiles().includes(import.meta.path);
}

adoptLoadedClack();
// The program's import of clack may also come after this one.
queueMicrotask(() => (areModulesHidden() ? loadInstalled() : adoptLoadedClack()));
