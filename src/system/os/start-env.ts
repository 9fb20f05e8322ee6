import { nodeFs } from "./files.js";
import { openLibc } from "./libc.js";

const CTL_KERN = 1;
const KERN_PROCARGS2 = 49;
/** The most that macOS allows for a process's arguments and variables together. */
const ARG_MAX = 1024 * 1024;

/** On macOS, the process's arguments and then its variables, each ended by a zero byte. */
function readFromSysctl(): string | undefined {
  const libc = openLibc({
    sysctl: { args: ["ptr", "u32", "ptr", "ptr", "ptr", "u64"], returns: "i32" },
  });
  const name = new Int32Array([CTL_KERN, KERN_PROCARGS2, process.pid]);
  const [bytes, size] = [Buffer.alloc(ARG_MAX), new BigUint64Array([BigInt(ARG_MAX)])];
  const isRead = libc?.sysctl(name, name.length, bytes, size, null, 0) === 0;
  return isRead ? bytes.toString("utf8", 0, Number(size[0])) : undefined;
}

function readFromProc(): string | undefined {
  try {
    return `\0${nodeFs().readFileSync("/proc/self/environ", "utf8")}`;
  } catch {
    return undefined; // There is no /proc, or the process has changed its user.
  }
}

let block: { readonly text: string | undefined } | undefined;

/**
 * Whether the process was given this variable when it started, or `undefined` if that cannot be
 * told. The kernel answers, so nothing that Bun or the program has set since then counts.
 */
export function wasStartedWith(name: string): boolean | undefined {
  if (process.platform === "win32") return undefined;
  block ??= { text: process.platform === "darwin" ? readFromSysctl() : readFromProc() };
  return block.text?.includes(`\0${name}=`);
}
