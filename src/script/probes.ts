import { nodeFs } from "../system/os/files.js";
import type { Caller } from "./context.js";
import { forwardsToJob, type JobStart, type Origin, originOfFile, originOfPort } from "./stale.js";
import { quoted, textOf } from "./text.js";

/** Something that can become ready. */
export type WaitTarget =
  /** A TCP port accepts a connection. The default host is this machine, by IPv4 or IPv6. */
  | { readonly port: number; readonly host?: string }
  /** A GET is answered with a status below 400. */
  | { readonly url: string | URL }
  /** A path exists. */
  | { readonly file: string };

/** A thing to wait for. */
export interface Probe {
  /** What messages call it. */
  readonly name: string;
  /** Resolves to true if it is ready. A rejection says why it is not. */
  readonly isReady: (signal: AbortSignal) => boolean | Promise<boolean>;
  /** Resolves as soon as it is ready, for a probe that need not be polled. */
  readonly whenReady?: Promise<void>;
  /** Whether what is ready comes from a job. A target on another machine cannot tell. */
  readonly originOf?: (start: JobStart, signal: AbortSignal) => Origin | Promise<Origin>;
  /** How long after its start a job may replace a stale target. Default: until the timeout. */
  readonly replaceMs?: number;
}

/** How long a job has to take a port over from a stale server, as `kill-port 3000 && serve` does. */
const TAKEOVER_MS = 3000;

function isThisMachine(host: string): boolean {
  return /^(.+\.)?localhost$|^127(\.\d+){3}$|^0\.0\.0\.0$|^\[?::1?\]?$/i.test(host);
}

async function accepts(hostname: string, port: number): Promise<boolean> {
  (await Bun.connect({ hostname, port, socket: { data() {} } })).end();
  return true;
}

function portProbe({ run: { info } }: Caller, port: number, host?: string): Probe {
  const acceptsOnLoopback = () =>
    accepts("127.0.0.1", port).catch((error) =>
      accepts("::1", port).catch(() => Promise.reject(error)),
    );
  return {
    name: textOf(info).portTarget(quoted(info, host ?? "localhost"), port),
    isReady: () => (host ? accepts(host, port) : acceptsOnLoopback()),
    ...(isThisMachine(host ?? "localhost") && { originOf: (start) => originOfPort(port, start) }),
    replaceMs: TAKEOVER_MS,
  };
}

function urlProbe({ run: { info } }: Caller, url: URL): Probe {
  const isLocal = isThisMachine(url.hostname);
  const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
  // A proxy cannot reach a server on this machine, and such a server often signs its own certificate.
  const local: object = isLocal ? { proxy: false, tls: { rejectUnauthorized: false } } : {};
  const isReady = async (signal: AbortSignal) => {
    const response = await fetch(url, { ...local, signal, redirect: "manual", keepalive: false });
    await response.body?.cancel();
    if (response.status >= 400) throw new Error(`HTTP ${response.status}`);
    return true;
  };
  const originOf = async (start: JobStart, signal: AbortSignal) => {
    const origin = originOfPort(port, start);
    const isProxy = origin !== "job" && (await forwardsToJob(port, start, () => isReady(signal)));
    return isProxy ? "job" : origin;
  };
  return {
    name: quoted(info, url.origin + url.pathname),
    isReady,
    ...(isLocal && { originOf }),
    replaceMs: TAKEOVER_MS,
  };
}

function fileProbe({ run: { info }, stepDefaults }: Caller, file: string): Probe {
  const folder = stepDefaults?.cwd ?? info.host.cwd();
  const path = process.getBuiltinModule("node:path").resolve(folder, file);
  return {
    name: `'${quoted(info, file)}'`,
    isReady: () => nodeFs().existsSync(path),
    originOf: (start) => originOfFile(path, start),
  };
}

/** The probe for a target. A target that could never be ready is refused at once. */
export function probeOf(caller: Caller, target: WaitTarget): Probe {
  const { port, host, url, file } = Object(target) as Record<string, unknown>;
  if (typeof port === "number" && Number.isInteger(port) && port > 0 && port < 65536)
    return portProbe(caller, port, host as string | undefined);
  const parsed = url === undefined ? null : URL.parse(String(url));
  if (parsed?.protocol === "http:" || parsed?.protocol === "https:")
    return urlProbe(caller, parsed);
  if (typeof file === "string") return fileProbe(caller, file);
  throw new TypeError("waitFor() needs a port from 1 to 65535, an http or https url, or a file");
}
