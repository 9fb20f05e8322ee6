import { shared } from "../host/shared.js";
import { libcOnDemand } from "../os/libc.js";
import { actionOf, SIG_IGN, setAction } from "./dispositions.js";

// Bun tells a listener of a signal only in the next turn of the event loop. `spawn` and `.start()`
// return a process at once, so they cannot wait for that turn. This file puts a native handler in
// front of Bun's. It sets a flag that can be read at any time, and then jumps to Bun's handler:
//
//     void handler(int signal) { flags[signal] = 1; bunsHandler(signal); }
//
// The handler is given as machine code, because compiling that line with `bun:ffi` takes 4 ms.

/** The handler for each processor. The two addresses that it loads are at `ADDRESSES_AT`. */
const HANDLERS: Partial<Record<string, string>> = {
  x64:
    "488b0511000000" + // mov rax, [flags]
    "89ff" + // mov edi, edi
    "c6043801" + // mov byte [rax + rdi], 1
    "ff250d000000", // jmp [bunsHandler]
  arm64:
    "d0000058" + // ldr x16, flags
    "31008052" + // mov w17, #1
    "114a2038" + // strb w17, [x16, w0, uxtw]
    "b0000058" + // ldr x16, bunsHandler
    "00021fd6", // br x16
};
const ADDRESSES_AT = 24;
/** The size of the handler. It is also enough for the flags, which are numbered as the signals are. */
const BYTES = 40;

const READ_WRITE = 3;
const READ_EXECUTE = 5;
const PRIVATE_ANONYMOUS = 0x22;

const memory = libcOnDemand({
  mmap: { args: ["u64", "u64", "i32", "i32", "i32", "i64"], returns: "i64" },
  mprotect: { args: ["i64", "u64", "i32"], returns: "i32" },
  memcpy: { args: ["ptr", "ptr", "u64"], returns: "ptr" },
});

/** The addresses of the native handler, of its flags, and of the handler that it jumps to. */
interface Recorder {
  readonly handler: bigint;
  readonly flags: number;
  readonly next: bigint;
}

/** `recorder` is `null` once it is known that none can be made. */
const state = shared<{ recorder?: Recorder | null }>("arrivals", {});

/** Makes the native handler. Its memory is never freed, because a signal can come at any time. */
function newRecorder(next: bigint): Recorder | null {
  const [native, instructions] = [memory(), HANDLERS[process.arch]];
  if (process.platform !== "linux" || !native || !instructions) return null;
  const allocate = () => native.mmap(0, BYTES, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0);
  const [handler, flags] = [allocate(), allocate()];
  if (handler < 0 || flags < 0) return null;
  const code = new Uint8Array(BYTES);
  code.setFromHex(instructions);
  new BigInt64Array(code.buffer, ADDRESSES_AT).set([flags, next]);
  native.memcpy(Number(handler) as never, code, BYTES);
  if (native.mprotect(handler, BYTES, READ_EXECUTE) !== 0) return null;
  return { handler, flags: Number(flags), next };
}

/**
 * Records each arrival of a signal that has a listener. That is possible only on Linux, with the
 * JIT on.
 */
export function recordArrivals(signal: number): void {
  const action = actionOf(signal);
  const current = action?.[0] ?? 0n;
  if (!action || current <= SIG_IGN || !Bun.isMainThread) return;
  if (state.recorder === undefined) state.recorder = newRecorder(current);
  const { recorder } = state;
  if (current === recorder?.next) setAction(signal, action.fill(recorder.handler, 0, 1));
}

/**
 * Gives a signal back to Bun's handler. Call this before the signal's last listener is removed. Bun
 * restores the default effect only if it finds its own handler.
 */
export function stopRecording(signal: number): void {
  const { recorder } = state;
  const action = recorder && actionOf(signal);
  if (action && action[0] === recorder.handler) setAction(signal, action.fill(recorder.next, 0, 1));
}

/** Whether a signal has arrived since the last call of `forgetArrival`. */
export function hasArrived(signal: number): boolean {
  const flag = new Uint8Array(1);
  if (state.recorder) memory()?.memcpy(flag, (state.recorder.flags + signal) as never, 1);
  return flag[0] === 1;
}

/** Like `hasArrived`, but also true if the signal's arrivals are not being recorded. */
export function mayHaveArrived(signal: number): boolean {
  return !state.recorder || actionOf(signal)?.[0] !== state.recorder.handler || hasArrived(signal);
}

/** Clears a signal's flag. */
export function forgetArrival(signal: number): void {
  if (state.recorder)
    memory()?.memcpy((state.recorder.flags + signal) as never, new Uint8Array(1), 1);
}
