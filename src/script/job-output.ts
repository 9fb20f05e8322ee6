import type { RunInfo } from "../system/host/run-info.js";
import { KEEP_MIB, Recording } from "./output.js";
import type { Probe } from "./probes.js";
import type { Sink } from "./streams.js";
import { quoted, textOf } from "./text.js";

/** A probe for text in a job's output. */
export interface OutputProbe extends Probe {
  readonly match: () => RegExpExecArray | undefined;
  /** Stops watching the output. */
  readonly close: () => void;
}

/** A job's stdout and stderr together. It keeps their start and their end. */
export class JobOutput implements Sink {
  private readonly start: Uint8Array[] = [];
  private startSize = 0;
  private readonly last = new Recording(0);
  private readonly watchers = new Set<(text: string) => void>();

  write(chunk: Uint8Array): void {
    if (this.startSize < KEEP_MIB * 2 ** 20) this.start.push(chunk);
    this.startSize += chunk.length;
    // The text that a watcher looks for may have begun in an earlier chunk.
    const text = this.watchers.size > 0 ? this.last.tail(chunk) : "";
    this.last.write(chunk);
    for (const watcher of this.watchers) watcher(text);
  }

  /** The end of the output as text. */
  tail(): string {
    return this.last.tail();
  }

  /** Looks for a text in what the job has printed so far, and in what it prints from now on. */
  probe(info: RunInfo, pattern: string | RegExp): OutputProbe {
    const regexp = new RegExp(typeof pattern === "string" ? RegExp.escape(pattern) : pattern);
    const found = Promise.withResolvers<void>();
    let match: RegExpExecArray | undefined;
    const watch = (text: string) => {
      match ??= regexp.exec(Bun.stripANSI(text)) ?? undefined;
      if (match) found.resolve();
    };
    watch(Buffer.concat(this.start).toString());
    watch(this.tail());
    this.watchers.add(watch);
    const shown = typeof pattern === "string" ? `'${pattern}'` : `${pattern}`;
    return {
      name: textOf(info).outputTarget(quoted(info, shown)),
      isReady: () => match !== undefined,
      whenReady: found.promise,
      match: () => match,
      close: () => void this.watchers.delete(watch),
    };
  }
}
