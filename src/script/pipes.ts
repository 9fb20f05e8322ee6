import { close, openPipe } from "../host/files.js";
import { writeFully } from "../host/write.js";
import type { Child } from "../resources/index.js";

/** The pipes that a stage of a pipeline has in place of the command's own stdin and stdout. */
export interface Link {
  readonly stdin?: number | undefined;
  readonly stdout?: number | undefined;
}

/** Gives the end of a pipe from which these bytes can be read. */
function pipeOf(bytes: Uint8Array): number {
  const { reader, writer } = openPipe();
  // A stage is free to leave its input unread.
  Promise.try(writeFully, writer, bytes)
    .catch(() => {})
    .finally(() => close(writer));
  return reader;
}

/** Starts stages, each reading what the one before it writes. The first reads `input`, if there is any. */
export function connect<Stage>(
  stages: readonly Stage[],
  input: Uint8Array | undefined,
  start: (stage: Stage, link: Link) => Child,
): Child[] {
  const children: Child[] = [];
  let stdin = input && pipeOf(input);
  const ends = stdin === undefined ? [] : [stdin];
  try {
    for (const [at, stage] of stages.entries()) {
      const pipe = at < stages.length - 1 ? openPipe() : undefined;
      if (pipe) ends.push(pipe.reader, pipe.writer);
      children.push(start(stage, { stdin, stdout: pipe?.writer }));
      stdin = pipe?.reader;
    }
    return children;
  } catch (error) {
    endAll(children);
    throw error;
  } finally {
    // Only the stages hold them now, so each sees when its neighbour has left.
    for (const end of ends) close(end);
  }
}

/** Ends stages together. The last is told first, or it might take part of its input for the whole. */
export function endAll(children: readonly Child[]): Promise<unknown> {
  return Promise.all(children.toReversed().map((child) => child.end()));
}
