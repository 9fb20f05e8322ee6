import { close, tryOpen } from "../os/files.js";
import { openLibc } from "../os/libc.js";

/**
 * Points descriptor 0 at /dev/null, for good. A child's piped stdin is a socket, which cannot be
 * opened as /dev/stdin. Without the C library, stdin stays as it is.
 */
export function emptyStdin(): void {
  const libc = openLibc({ dup2: { args: ["i32", "i32"], returns: "i32" } });
  const empty = libc && tryOpen("/dev/null");
  if (empty === undefined) return;
  libc?.dup2(empty, 0);
  close(empty);
}
