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
}
