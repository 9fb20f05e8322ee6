import type { ProgressListener } from "../system/host/progress.js";

/** A call that has said nothing for this long sends a heartbeat, which resets a client's timeout. */
const HEARTBEAT_MS = 2000;
/** At most this many updates are passed on in each window, so that a tight loop floods nobody. */
const MOST_UPDATES = 20;
const WINDOW_MS = 500;
/**
 * The pause between the last notification and the answer. If the official client reads both at once,
 * it handles the answer first, and then reports the notification as an error.
 */
const PAUSE_MS = 50;

/** The server's side of a call's progress. */
export interface Progress {
  report(message: string): void;
  /** Resolves when the answer may follow. */
  stop(): Promise<void>;
}

/**
 * Sends each report, and a heartbeat between them. The protocol needs `progress` to rise every
 * time, which steps and several bars together would not do, so it counts the notifications.
 */
export function startProgress(
  notify: (update: { progress: number; message?: string }) => void,
): Progress {
  let count = 0;
  let last: { message: string } | undefined;
  let sentAt = -Infinity;
  const send = () => {
    sentAt = performance.now();
    notify({ progress: ++count, ...last });
  };
  const heartbeat = setInterval(send, HEARTBEAT_MS);
  let isStopped = false;
  return {
    report(message) {
      if (isStopped) return;
      last = { message };
      heartbeat.refresh();
      send();
    },
    async stop() {
      isStopped = true;
      clearInterval(heartbeat);
      await Bun.sleep(Math.max(sentAt + PAUSE_MS - performance.now(), 0));
    },
  };
}

/**
 * The call's side: it turns steps and bars into messages. When they come too fast, only the latest
 * is kept, and it is sent in the next window or by `flush`.
 */
export function throttledProgress(send: (message: string) => void): {
  listener: ProgressListener;
  flush(): void;
} {
  let windowEnd = 0;
  let sent = 0;
  let title = "";
  let postponed: string | undefined;
  const flush = () => {
    if (postponed !== undefined) send(postponed);
    postponed = undefined;
  };
  const listener: ProgressListener = (said, done, total) => {
    title = said ?? title;
    const message = done === undefined ? title : `${title} (${done}/${total})`.trim();
    if (!message) return;
    const now = performance.now();
    if (now >= windowEnd) [windowEnd, sent] = [now + WINDOW_MS, 0];
    postponed = message;
    if (++sent <= MOST_UPDATES) flush();
    else if (sent === MOST_UPDATES + 1) setTimeout(flush, windowEnd - now).unref();
  };
  return { listener, flush };
}
