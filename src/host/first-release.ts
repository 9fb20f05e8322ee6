type ErrorClass = abstract new (...args: never[]) => Error;

/** The part of the first release's shared state that leads to its classes. */
interface FirstHosts {
  readonly real?: FirstHost;
  readonly standIn?: () => FirstHost | undefined;
}
interface FirstHost {
  readonly runs: readonly { exit(this: { end(): void }, status: number): never }[];
}

/** The first release's `CliError`, from its module or, in a bundle, from what its `exit` throws. */
function findClasses(): ErrorClass[] {
  const exported = Object.values(require.cache ?? {}).map((module) => {
    try {
      return module?.exports?.TermcraftError as ErrorClass | undefined;
    } catch {
      return undefined; // That module has not finished loading.
    }
  });
  const hosts = Reflect.get(globalThis, Symbol.for("curtaincall.hosts")) as FirstHosts | undefined;
  try {
    (hosts?.standIn?.() ?? hosts?.real)?.runs[0]?.exit.call({ end() {} }, 0);
  } catch (error) {
    exported.push((error as Error).constructor as ErrorClass);
  }
  return exported.filter((each) => typeof each === "function");
}

let isShared = false;

/**
 * Teaches a copy of the first release, which knows errors only by its own classes, to know ours too.
 * Otherwise a program on that release would lose the status and hint of a newer plugin's errors.
 */
export function shareErrors(isKindOf: (code: string, value: unknown) => boolean): void {
  for (const base of isShared ? [] : findClasses()) {
    if (Object.hasOwn(base, Symbol.hasInstance) || !/"CLI_ERROR"/.test(String(base))) continue;
    isShared = true;
    Object.defineProperty(base, Symbol.hasInstance, {
      value(this: ErrorClass, value: unknown) {
        // Its classes have no static fields, so only their source says which is which.
        const [, code] = /\bcode\s*=\s*"([A-Z_]+)"/.exec(String(this)) ?? [];
        const isOwn = Function.prototype[Symbol.hasInstance].call(this, value);
        return isOwn || (code !== undefined && isKindOf(code, value));
      },
    });
  }
}
