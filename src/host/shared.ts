/**
 * One value for the whole process, although the kit's entry points are bundled apart and a plugin
 * may bring its own copy. The number is raised when a shared value changes its shape, so that a
 * copy which expects the old one keeps to itself.
 */
export function shared<T>(name: string, initial: T): T {
  const values = globalThis as unknown as Record<symbol, T>;
  const key = Symbol.for(`curtaincall.4.${name}`);
  values[key] ??= initial;
  return values[key];
}
