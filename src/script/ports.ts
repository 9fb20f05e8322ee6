import { nodeFs } from "../host/files.js";

/** The state of a listening socket in /proc/net/tcp. */
const LISTEN = "0A";

function fromProc(path: string): number[] {
  const rows = nodeFs().existsSync(path) ? nodeFs().readFileSync(path, "latin1").split("\n") : [];
  return rows.flatMap((row) => {
    const [, local = "", , state] = row.trim().split(/\s+/);
    return state === LISTEN ? Number.parseInt(local.split(":")[1] as string, 16) : [];
  });
}

/**
 * The listening ports in the output of `netstat -an`, on macOS or Windows. Windows translates the word
 * for the state, so a listener is known by having no peer.
 */
export function portsInNetstat(text: string): number[] {
  const listeners = text.matchAll(/^\s*tcp.*[.:](\d+)\s+(?:\*\.\*|0\.0\.0\.0:0|\[::\]:0)\s/gim);
  return [...listeners].map(([, port]) => Number(port));
}

/** The TCP ports that anything on this machine listens on now. It is empty where that cannot be asked. */
export function listeningPorts(): Set<number> {
  try {
    if (process.platform === "linux")
      return new Set(["/proc/net/tcp", "/proc/net/tcp6"].flatMap(fromProc));
    const argv =
      process.platform === "darwin"
        ? ["/usr/sbin/netstat", "-an", "-p", "tcp"]
        : ["netstat", "-an"];
    return new Set(portsInNetstat(`${Bun.spawnSync(argv, { stderr: "ignore" }).stdout}`));
  } catch {
    return new Set();
  }
}
