import { nodeFs } from "../system/os/files.js";
import type { Channel } from "./channel.js";
import type { ChunkReader } from "./streams.js";

const POLL_MS = 20;
const CHUNK_BYTES = 65_536;

/**
 * An unlinked temporary file that takes a command's output in place of a pipe. A daemon that
 * inherits a pipe is killed by SIGPIPE when it next logs after the kit has stopped reading. A
 * daemon that inherits this file can go on writing.
 */
export class OutputFile implements Channel, ChunkReader {
  private readonly fd: number;
  private position = 0;
  /** Where the command's own output ends, once that is known. */
  private end = Infinity;
  private isOpen = true;
  private wake = () => {};

  constructor() {
    const folder = process.getBuiltinModule("node:os").tmpdir();
    const path = `${folder}/curtaincall-${crypto.randomUUID()}`;
    this.fd = nodeFs().openSync(path, "ax+", 0o600);
    nodeFs().unlinkSync(path);
  }

  get option(): number {
    return this.fd;
  }

  open(): ChunkReader {
    return this;
  }

  discard(): void {
    this.cancel();
  }

  /** Call this when the command has exited. Anything that its daemons write later is not read. */
  markEnd(): void {
    if (this.isOpen) this.end = nodeFs().fstatSync(this.fd).size;
    this.wake();
  }

  async read(): ReturnType<ChunkReader["read"]> {
    while (this.isOpen) {
      const chunk = Buffer.allocUnsafe(
        Math.max(0, Math.min(CHUNK_BYTES, this.end - this.position)),
      );
      const size = nodeFs().readSync(this.fd, chunk, 0, chunk.length, this.position);
      this.position += size;
      if (size > 0) return { value: Buffer.from(chunk.subarray(0, size)) };
      if (this.end < Infinity) await this.cancel();
      else await this.pause();
    }
    return {};
  }

  async cancel(): Promise<void> {
    if (this.isOpen) nodeFs().closeSync(this.fd);
    this.isOpen = false;
  }

  private pause(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      setTimeout(resolve, POLL_MS).unref();
    });
  }
}
