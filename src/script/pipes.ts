import type { Child } from "../runtime/resources/index.js";
import { close, hasPipes, openPipe } from "../system/os/files.js";
import { writeFully } from "../system/os/write.js";

/** The pipes that a stage of a pipeline has in place of the command's own stdin and stdout. */
export interface Link {
  readonly stdin?: number | ReadableStream | Uint8Array | undefined;
  readonly stdout?: number | "pipe" | undefined;
}

/** Writes the bytes into a new pipe, and returns the descriptor of its reading end. */
function pipeOf(bytes: Uint8Array): number {
  const { reader, writer } = openPipe();
  // A stage is free to leave its input unread.
  Promise.try(writeFully, writer, bytes)
    .catch(() => {})
    .finally(() => close(writer));
  return reader;
}

/** Where the C library cannot make pipes, Bun copies each stage's output to the next stage. */
function connectByStreams<Stage>(
  stages: readonly Stage[],
  start: (stage: Stage, link: Link) => Child,
  input: Link["stdin"],
): void {
  let stdin = input;
  for (const [at, stage] of stages.entries()) {
    const child = start(stage, { stdin, stdout: at < stages.length - 1 ? "pipe" : undefined });
    stdin = child.process.stdout as ReadableStream;
  }
}

/**
 * Starts the stages of a pipeline, each reading the previous stage's output. The first stage reads
 * `input`, if there is any.
 */
export function connect<Stage>(
  stages: readonly Stage[],
  input: Uint8Array | undefined,
  start: (stage: Stage, link: Link) => Child,
): void {
  if (!hasPipes()) {
    connectByStreams(stages, start, input);
    return;
  }
  let stdin = input && pipeOf(input);
  const ends = stdin === undefined ? [] : [stdin];
  try {
    for (const [at, stage] of stages.entries()) {
      const pipe = at < stages.length - 1 ? openPipe() : undefined;
      if (pipe) ends.push(pipe.reader, pipe.writer);
      start(stage, { stdin, stdout: pipe?.writer });
      stdin = pipe?.reader;
    }
  } finally {
    // Close this process's copies of the pipes. A stage sees that its neighbour has exited only
    // when no other process holds the pipe open.
    for (const end of ends) close(end);
  }
}

/**
 * Ends all stages of a pipeline. The last stage is signalled first. Otherwise it would see its
 * input end, and might treat the part that it has read as complete.
 */
export function endAll(children: readonly Child[], signal?: NodeJS.Signals): Promise<unknown> {
  return Promise.all(children.toReversed().map((child) => child.stop(signal)));
}
