import { libcOnDemand } from "../../system/os/libc.js";
import { unreadBytes } from "../../system/os/pipe-room.js";
import { drawnStream } from "./device.js";

// Facts about the terminal that only the C library can give. Where that library cannot be
// called, each function returns the answer that lets drawing go on.

const IS_MAC = process.platform === "darwin";
const TCIFLUSH = IS_MAC ? 1 : 0;
const ECHO = 8;
const ICANON = IS_MAC ? 0x100 : 2;
/** The offset of `c_lflag` in `struct termios`, in 32-bit words. */
const LOCAL_FLAGS = IS_MAC ? 6 : 3;

const FUNCTIONS = {
  tcgetattr: { args: ["i32", "ptr"], returns: "i32" },
  tcflush: { args: ["i32", "i32"], returns: "i32" },
  tcgetpgrp: { args: ["i32"], returns: "i32" },
  getpgrp: { args: [], returns: "i32" },
} as const;

const libc = libcOnDemand(FUNCTIONS);

/** Whether the shell has given the terminal to another job, as after `bg`. */
export function isInBackground(): boolean {
  const foreground = libc()?.tcgetpgrp(drawnStream()) ?? -1;
  return foreground > 0 && foreground !== libc()?.getpgrp();
}

/** Discards the keys that have been typed and not read. */
export function discardTypedKeys(): void {
  if (!isInBackground()) libc()?.tcflush(0, TCIFLUSH);
}

/** Signals the whole job, as the terminal does for Ctrl-C and Ctrl-Z outside raw mode. */
export function signalJob(signal: NodeJS.Signals): void {
  const hasJob = (libc()?.tcgetpgrp(0) ?? -1) > 0;
  process.kill(hasJob ? 0 : process.pid, signal);
}

function localFlagsOf(fd: number): number | undefined {
  const modes = new Uint32Array(32);
  return libc()?.tcgetattr(fd, modes) === 0 ? modes[LOCAL_FLAGS] : undefined;
}

/** Whether typing is hidden, as it is for a password or a full-screen program. */
export function isEchoOff(): boolean {
  return ((localFlagsOf(drawnStream()) ?? ECHO) & ECHO) === 0;
}

/**
 * The size of the whole lines that have been typed and echoed, but that nobody has read. It grows
 * when Enter moves the cursor down.
 */
export function echoedBytes(): number {
  const echoesLines = ((localFlagsOf(0) ?? 0) & (ECHO | ICANON)) === (ECHO | ICANON);
  return echoesLines ? (unreadBytes(0) ?? 0) : 0;
}
