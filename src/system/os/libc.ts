import type { FFIFunction, Library } from "bun:ffi";

type Functions = Record<string, FFIFunction>;

/** A text as the argument of a C function. Unlike a string, bytes need no conversion by `bun:ffi`. */
export function cString(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\0`);
}

/**
 * Functions of the C library, or `undefined` where they cannot be called: on Windows, and with the
 * JIT off. The undocumented `Bun.FFI` is tried first, because `bun:ffi` takes time to load.
 */
export function openLibc<const F extends Functions>(
  functions: F,
): Library<F>["symbols"] | undefined {
  if (process.platform === "win32") return undefined;
  type Loader = { dlopen(name: string, functions: F): Library<F> };
  const names = process.platform === "darwin" ? ["libSystem.B.dylib"] : ["libc.so.6", "libc.so"];
  const openWith = (loader: () => unknown) => {
    for (let at = 0; at < names.length; at++) {
      try {
        const { symbols } = (loader() as Loader).dlopen(names[at] as string, functions);
        if (typeof symbols[Object.keys(functions)[0] as string] === "function") return symbols;
      } catch {
        // The library has the other name, or this loader cannot call it.
      }
    }
    return undefined;
  };
  return (
    openWith(() => Reflect.get(Bun, "FFI")) ?? openWith(() => process.getBuiltinModule("bun:ffi"))
  );
}

/** Like `openLibc`, but the library is opened only when the returned function is first called. */
export function libcOnDemand<const F extends Functions>(
  functions: F,
): () => Library<F>["symbols"] | undefined {
  let opened: { readonly symbols: Library<F>["symbols"] | undefined } | undefined;
  return () => {
    opened ??= { symbols: openLibc(functions) };
    return opened.symbols;
  };
}
