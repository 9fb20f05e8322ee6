/**
 * Whether any code has read `process.stdout` or `process.stderr`, whose writes are buffered and
 * must be flushed. Reading them to find out would build them, which doubles the start-up time, so
 * this looks at the engine's list of the properties built so far. If that list ever looks
 * different, the answer is the safe one: yes.
 */
export function streamsAreInUse(): boolean {
  const engine = process.getBuiltinModule("bun:jsc") as Partial<typeof import("bun:jsc")>;
  const built = engine.jscDescribe?.(process) ?? "";
  return (
    !built.includes("getBuiltinModule:") || built.includes("stdout:") || built.includes("stderr:")
  );
}
