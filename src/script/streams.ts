/**
 * How long to wait for a command's last output, when a process that it left behind holds the pipe
 * open.
 */
export const LINGER_MS = 50;

/**
 * Receives a command's output, chunk by chunk. If `write` returns a promise, the next chunk waits
 * for it.
 */
export interface Sink {
  write(chunk: Uint8Array): unknown;
  end?(): void;
}

/** The part of a stream's reader that `pump` needs. */
export interface ChunkReader {
  read(): Promise<{ readonly value?: Uint8Array | undefined }>;
  cancel(): Promise<void>;
  /** Has a background reader keep the process alive from now on. */
  ref?(): void;
  /** Says that the command has exited. A file, unlike a pipe, has no other way to end. */
  markEnd?(): void;
}
