import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { readOr, scratch, until } from "../support/processes.ts";

// It notes its pid and its address, stays open, and answers SIGUSR1 with a file.
const STUB = `#!/bin/sh
cd "$(dirname "$0")"
trap ': > answer' USR1
echo "$$ $1" > opened
while [ -e opened ]; do sleep 0.05; done`;

/** A browser that only pretends. Put `bin`, which holds `files` too, on the PATH, and add `env`. */
export function stubBrowser(files = {}) {
  const bin = scratch({ ...files, "stub-browser": STUB, "xdg-open": STUB, open: STUB });
  const note = () => readOr(join(bin, "opened")).trim().split(" ");
  return {
    bin,
    // Outside a desktop, the script that the `open` package brings starts `$BROWSER`.
    env: {
      BROWSER: "stub-browser",
      XDG_CURRENT_DESKTOP: "X-Generic",
      DISPLAY: undefined,
      WAYLAND_DISPLAY: undefined,
    },
    /** Waits for the browser to start, and gives its address. */
    async opened() {
      await until(() => note().length === 2);
      return note()[1];
    },
    /** Returns once the browser has shown that it still runs. */
    async answers() {
      process.kill(Number(note()[0]), "SIGUSR1");
      await until(() => existsSync(join(bin, "answer")));
    },
    close: () => rmSync(join(bin, "opened"), { force: true }),
  };
}
