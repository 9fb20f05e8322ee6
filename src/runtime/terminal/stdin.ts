import { isBareTerminal } from "../../system/os/tty-handle.js";
import { enterRawMode } from "../../system/process/raw-mode.js";
import { borrowStdin } from "../../system/process/stdin.js";

/** How often a terminal that cannot be watched is checked for keys. */
const POLL_MS = 10;

/** Reads /dev/tty on a timer. A blocking read could not be stopped, and would take a later key. */
function pollTerminal(onBytes: (bytes: Uint8Array) => void, onEnd: () => void): () => void {
  const fs = process.getBuiltinModule("node:fs");
  let fd: number | undefined;
  const stop = () => {
    clearInterval(timer);
    if (fd !== undefined) fs.closeSync(fd);
    fd = undefined;
  };
  const timer = setInterval(() => {
    const bytes = new Uint8Array(65_536);
    let count = 0;
    try {
      // Opened anew, so that the stdin which we share with other programs stays blocking.
      fd ??= fs.openSync("/dev/tty", fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
      count = fs.readSync(fd, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EAGAIN") return;
    }
    if (count > 0) return onBytes(bytes.subarray(0, count));
    stop();
    onEnd();
  }, POLL_MS);
  return stop;
}

/**
 * Reads descriptor 0 through a separate stream, which leaves `process.stdin` and `Bun.stdin`
 * untouched.
 */
function readDescriptor(onBytes: (bytes: Uint8Array) => void, onEnd: () => void): () => void {
  const reader = Bun.file(0).stream().getReader();
  let isStopped = false;
  let stopPolling: (() => void) | undefined;
  const pump = async () => {
    for (;;) {
      const { value, error } = await reader.read().then(
        ({ value }) => ({ value, error: undefined }),
        (error: NodeJS.ErrnoException) => ({ value: undefined, error }),
      );
      if (isStopped) return;
      if (!value) {
        // On macOS, Bun cannot read a stdin that was opened as /dev/tty, because kqueue refuses it.
        if (error?.code === "EINVAL") stopPolling = pollTerminal(onBytes, onEnd);
        else onEnd();
        return;
      }
      onBytes(value);
    }
  };
  void pump();
  return () => {
    isStopped = true;
    stopPolling?.();
    reader.cancel().catch(() => {});
  };
}

/** Whether Bun gives descriptor 0 a separate stream. Cancelling a shared one would end stdin. */
function hasSeparateStream(): boolean {
  return Bun.file(0).stream() !== Bun.stdin.stream();
}

function isStreamInUse(): boolean {
  if (isBareTerminal(0)) return false;
  const { stdin } = process;
  if (stdin.destroyed) return false;
  return (
    stdin.readableFlowing === true ||
    stdin.listenerCount("readable") > 0 ||
    Bun.stdin.stream().locked
  );
}

/**
 * Whether the program is inside a loop over `console` or `Bun.stdin`. That reader cannot be asked
 * to step aside, and would take some of the keys.
 */
export function isStdinTaken(): boolean {
  const stdin = isBareTerminal(0) ? undefined : process.stdin;
  const isUnused = !stdin || (stdin.readableFlowing === null && !stdin.readableDidRead);
  return isUnused && Bun.stdin.stream().locked;
}

/** Reads the terminal in raw mode. The returned function leaves stdin as it was found. */
export function readStdin(onText: (text: string) => void, onEnd: () => void): () => void {
  const decoder = new TextDecoder();
  const read = isStreamInUse() || !hasSeparateStream() ? borrowStdin : readDescriptor;
  const stop = read((bytes) => onText(decoder.decode(bytes, { stream: true })), onEnd);
  // Start reading first. A change of mode wakes every reader, and a loop over `console` leaves a
  // reader behind. If only that reader were woken, it would be first in line for the next key.
  const leaveRawMode = enterRawMode();
  return () => {
    stop();
    leaveRawMode();
  };
}
