/** Refuses anything but a signal's name. A wrong name would otherwise be dropped in silence. */
export function checkSignalName(signal: unknown): void {
  if (signal === undefined) return;
  if (Object.hasOwn(process.getBuiltinModule("node:os").constants.signals, signal as string))
    return;
  throw new TypeError(`stop() needs the name of a signal, such as "SIGINT"`);
}
