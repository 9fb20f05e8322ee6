const LIBRARIES = ["libc.so.6", "libSystem.B.dylib", "libc.so"];
const SIGPIPE = 13;
const SIG_IGN = 1;
const POLLOUT = 4;
const POLLERR_OR_POLLHUP = 8 | 16;

interface Libc {
  poll(fds: Int32Array, count: number, timeout: number): number;
  signal(signal: number, handler: number): unknown;
}

let libc: Libc | undefined;

function loadLibc(): Libc | undefined {
  for (const name of LIBRARIES) {
    try {
      const ffi = process.getBuiltinModule("bun:ffi") as typeof import("bun:ffi");
      libc ??= ffi.dlopen(name, {
        poll: { args: ["ptr", "u64", "i32"], returns: "i32" },
        signal: { args: ["i32", "u64"], returns: "u64" },
      }).symbols as Libc;
    } catch {
      // This system's C library has one of the other names.
    }
  }
  return libc;
}

/** Whether the other end of a descriptor is gone. Without the C library, the answer is `guess`. */
export function isHungUp(fd: number, guess = true): boolean {
  // struct pollfd: the descriptor, then the events asked for and those that came, 16 bits each.
  const request = new Int32Array([fd, POLLOUT]);
  if (!loadLibc()?.poll(request, 1, 0)) return !libc && guess;
  return (((request[1] as number) >> 16) & POLLERR_OR_POLLHUP) !== 0;
}

/**
 * Bun starts with SIGPIPE ignored, but removing its last listener makes it fatal. A server that
 * outlives its run would then die when a client hangs up.
 */
export function ignoreSigpipe(): void {
  if (process.listenerCount("SIGPIPE") > 0) return;
  if (loadLibc()) libc?.signal(SIGPIPE, SIG_IGN);
  else process.on("SIGPIPE", () => {});
}
