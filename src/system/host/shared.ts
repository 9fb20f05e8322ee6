/**
 * Returns a value that exists once in the process. A module's variable would not do, because the
 * kit's entry points are bundled separately and a plugin may bring its own copy of the kit. Raise
 * the number in the key when a shared value changes shape, so that an older copy keeps its own
 * values.
 */
export function shared<T>(name: string, initial: T): T {
  const values = globalThis as unknown as Record<symbol, T>;
  const key = Symbol.for(`curtaincall.4.${name}`);
  values[key] ??= initial;
  return values[key];
}
