import { CliError } from "../errors.js";
import { nodeFs } from "../host/files.js";
import type { Settings } from "../host/settings.js";
import { LONGEST_TIMER_MS } from "../lifecycle/tasks.js";
import { describe } from "../output/thrown.js";
import { currentCaller, placeAt, type Site, signalOf } from "./context.js";
import { checkAtLeast, duration, quoted, textOf } from "./text.js";

/** Something that can become ready. */
export type WaitTarget =
  /** A TCP port accepts a connection. The default host is this machine, by IPv4 or IPv6. */
  | { readonly port: number; readonly host?: string }
  /** A GET is answered with a status below 400. */
  | { readonly url: string | URL }
  /** A path exists. */
  | { readonly file: string };

/** Options of `waitFor`. */
export interface WaitOptions {
  /** Milliseconds before it fails. Default: 30,000. */
  readonly timeout?: number;
}

/** A thing to wait for. */
export interface Probe {
  /** What messages call it. */
  readonly name: string;
  /** Resolves to true if it is ready. A rejection says why it is not. */
  readonly isReady: (signal: AbortSignal) => boolean | Promise<boolean>;
}

const LONGEST_PAUSE_MS = 100;

async function accepts(hostname: string, port: number): Promise<boolean> {
  (await Bun.connect({ hostname, port, socket: { data() {} } })).end();
  return true;
}

async function answers(url: URL, signal: AbortSignal): Promise<boolean> {
  const response = await fetch(url, { signal, redirect: "manual", keepalive: false });
  await response.body?.cancel();
  if (response.status >= 400) throw new Error(`HTTP ${response.status}`);
  return true;
}

/** The probe for a target. A target that could never be ready is refused at once. */
export function probeOf(settings: Settings, target: WaitTarget): Probe {
  if (
    target &&
    "port" in target &&
    Number.isInteger(target.port) &&
    target.port > 0 &&
    target.port < 65536
  ) {
    const { port, host } = target;
    const isReady = () =>
      host
        ? accepts(host, port)
        : accepts("127.0.0.1", port).catch((error) =>
            accepts("::1", port).catch(() => Promise.reject(error)),
          );
    return {
      name: textOf(settings).portTarget(quoted(settings, host ?? "localhost"), port),
      isReady,
    };
  }
  const url = target && "url" in target ? URL.parse(String(target.url)) : null;
  if (url?.protocol.startsWith("http")) {
    return {
      name: quoted(settings, url.origin + url.pathname),
      isReady: (signal) => answers(url, signal),
    };
  }
  if (target && "file" in target && typeof target.file === "string") {
    const path = process.getBuiltinModule("node:path").resolve(settings.host.cwd(), target.file);
    return { name: `'${quoted(settings, target.file)}'`, isReady: () => nodeFs().existsSync(path) };
  }
  throw new TypeError("waitFor() needs a port from 1 to 65535, an http or https url, or a file");
}

/**
 * Tries a probe until it is ready. It rejects at the timeout, when the calling step or run is
 * aborted, or when `stop` fires.
 */
export async function poll(
  probe: Probe,
  { timeout = 30_000 }: WaitOptions,
  site: Site,
  stop?: AbortSignal,
): Promise<void> {
  checkAtLeast("timeout", timeout, 0);
  const caller = currentCaller();
  const { settings } = caller.run;
  const late = new AbortController();
  let reason: string | null = null;
  const giveUp = () => {
    const message = textOf(settings).waitTimedOut(
      probe.name,
      duration(timeout),
      reason && quoted(settings, reason),
    );
    late.abort(
      placeAt(
        Object.assign(new CliError(message), { code: "TIMEOUT" }),
        site,
        caller.attempt?.site,
      ),
    );
  };
  const timer = setTimeout(giveUp, Math.min(timeout, LONGEST_TIMER_MS));
  const signal = AbortSignal.any(
    [late.signal, signalOf(caller), stop].filter((each) => each !== undefined),
  );
  const aborted = new Promise<false>((resolve) =>
    signal.addEventListener("abort", () => resolve(false)),
  );
  const refused = (error: unknown) => {
    reason = describe(error);
    return false;
  };
  try {
    for (let pause = 5; !signal.aborted; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      if (await Promise.race([Promise.try(probe.isReady, signal).catch(refused), aborted])) return;
      await Promise.race([Bun.sleep(pause), aborted]);
    }
    throw signal.reason;
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Resolves once a port, URL or file is ready.
 *
 * @throws CliError with the code `TIMEOUT`, and the last reason why it was not.
 */
export async function waitFor(target: WaitTarget, options: WaitOptions = {}): Promise<void> {
  await poll(probeOf(currentCaller().run.settings, target), options, new Error());
}
