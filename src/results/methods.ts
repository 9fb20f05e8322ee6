import { CONSOLE_METHODS, consoleWriting, type Method } from "../host/console.js";
import { descriptors } from "../host/write.js";

function replace(target: object, name: string, make: (original: Method) => Method): () => void {
  const methods = target as Record<string, Method>;
  const original = methods[name] as Method;
  methods[name] = make(original.bind(target));
  return () => {
    methods[name] = original;
  };
}

/** Where descriptors cannot be changed, each way of writing is. Returns the ways to undo that. */
export function divertMethods(): (() => void)[] {
  const toStderr = consoleWriting((_stream, chunk) => process.stderr.write(chunk));
  const redirected = (to: unknown) => (to === "inherit" || to === 1 || to === Bun.stdout ? 2 : to);
  const spawning = (original: Method) => (first: unknown, second?: unknown) => {
    const options = {
      ...((Array.isArray(first) ? second : first) as { stdout?: unknown; stdio?: unknown[] }),
    };
    if (options.stdio)
      options.stdio = options.stdio.map((to, fd) => (fd === 1 || to === 1 ? redirected(to) : to));
    if (options.stdout) options.stdout = redirected(options.stdout);
    return Array.isArray(first) ? original(first, options) : original(options);
  };
  const shell = Bun.$.ShellPromise.prototype as unknown as Record<"then" | "quiet", Method>;
  const { then, quiet } = shell;
  const quieted = new WeakSet<object>();
  const show = (result: unknown) => {
    const { stdout = "", stderr = "" } = result as Partial<Bun.$.ShellOutput>;
    for (const output of [stdout, stderr]) process.stderr.write(output);
  };
  const patched = {
    quiet(this: object, isQuiet: unknown = true) {
      if (isQuiet) quieted.add(this);
      return quiet.call(this, isQuiet);
    },
    // biome-ignore lint/suspicious/noThenProperty: a command of `Bun.$` starts when it is awaited
    then(this: object, ...handlers: unknown[]) {
      if (!quieted.has(this) && quieted.add(this)) then.call(quiet.call(this), show, show);
      return then.apply(this, handlers);
    },
  };
  Object.assign(shell, patched);
  descriptors.stdout = 2;
  return [
    () => Object.assign(descriptors, { stdout: 1 }),
    () => Object.assign(shell, { then, quiet }),
    ...CONSOLE_METHODS.map((name) => replace(console, name, () => toStderr[name] as Method)),
    replace(
      console,
      "write",
      () =>
        (...chunks) =>
          process.stderr.write(chunks.join("")),
    ),
    replace(
      Bun,
      "write",
      (write) =>
        (to, ...rest) =>
          write(to === Bun.stdout ? Bun.stderr : to, ...rest),
    ),
    replace(Bun.stdout, "write", () => (data) => Bun.write(Bun.stderr, data as string)),
    replace(Bun.stdout, "writer", () => () => Bun.stderr.writer()),
    replace(Bun, "spawn", spawning),
    replace(Bun, "spawnSync", spawning),
  ];
}

/** Has `process.stdout` write to stderr. Once it is built, it has a descriptor of its own. */
export function divertStream(): () => void {
  return replace(
    process.stdout,
    "write",
    () =>
      (...args) =>
        (process.stderr.write as Method)(...args),
  );
}
