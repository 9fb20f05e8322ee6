import type { FFIFunction, Library } from "bun:ffi";

type Functions = Record<string, FFIFunction>;

/**
 * Functions of the C library, or `undefined` where they cannot be called: on Windows, and with the
 * JIT off. `Bun.FFI` is what `bun:ffi` is made of, and saves the time that the module takes to load.
 */
export function openLibc<const F extends Functions>(
  functions: F,
): Library<F>["symbols"] | undefined {
  if (process.platform === "win32") return undefined;
  type Loader = { dlopen(name: string, functions: F): Library<F> };
  const { FFI } = Bun as unknown as { FFI?: Loader };
  const loader = FFI?.dlopen ? FFI : (process.getBuiltinModule("bun:ffi") as Loader);
  const names = process.platform === "darwin" ? ["libSystem.B.dylib"] : ["libc.so.6", "libc.so"];
  for (let at = 0; at < names.length; at++) {
    try {
      const { symbols } = loader.dlopen(names[at] as string, functions);
      if (symbols) return symbols;
    } catch {
      // The library has the other name, or cannot be called.
    }
  }
  return undefined;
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
