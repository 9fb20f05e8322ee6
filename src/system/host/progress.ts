import { shared } from "./shared.js";

/** Receives what a step or a spinner says. A progress bar gives no message, only how far it is. */
export type ProgressListener = (message: string | undefined, done?: number, total?: number) => void;

const state = shared<{ listener?: ProgressListener }>("progress", {});

/** Sets the one listener of this process, as an MCP call does. */
export function onProgress(listener: ProgressListener): void {
  state.listener = listener;
}

/** Tells the listener, if there is one, how the work is going. */
export const reportProgress: ProgressListener = (message, done, total) =>
  state.listener?.(message, done, total);
