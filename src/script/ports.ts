import { nodeFs } from "../system/os/files.js";

/** A TCP socket on this machine. */
export interface Socket {
  readonly port: number;
  /** The port at the other end. A socket that listens has none. */
  readonly peerPort: number | undefined;
  /** The processes that have it open. Those of other users may be hidden. */
  readonly pids: readonly number[];
}

/** The state of a listening socket in /proc/net/tcp. */
const LISTEN = "0A";

/** Calls `read`, whose file may have gone or be another user's. */
function orElse<T>(fallback: T, read: () => T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** The pids that have each socket open, by the socket's inode. */
function ownersInProc(): Map<string, number[]> {
  const fs = nodeFs();
  const owners = new Map<string, number[]>();
  for (const pid of fs.readdirSync("/proc").map(Number).filter(Boolean)) {
    for (const fd of orElse([], () => fs.readdirSync(`/proc/${pid}/fd`))) {
      const link = orElse("", () => fs.readlinkSync(`/proc/${pid}/fd/${fd}`));
      const inode = /^socket:\[(\d+)\]$/.exec(link)?.[1];
      if (inode) owners.set(inode, [...(owners.get(inode) ?? []), pid]);
    }
  }
  return owners;
}

function socketsInProc(): Socket[] {
  const read = (name: string) => nodeFs().readFileSync(`/proc/net/${name}`, "latin1");
  const rows = (read("tcp") + orElse("", () => read("tcp6"))).split("\n");
  const owners = ownersInProc();
  const portOf = (address: string) => Number.parseInt(address.split(":")[1] ?? "", 16);
  return rows.flatMap((row) => {
    const [, local = "", peer = "", state, , , , , , inode = ""] = row.trim().split(/\s+/);
    const peerPort = state === LISTEN ? undefined : portOf(peer);
    return portOf(local) ? { port: portOf(local), peerPort, pids: owners.get(inode) ?? [] } : [];
  });
}

/** The sockets in the output of `lsof -F pnT`, which has one field on each line. */
export function socketsInLsof(text: string): Socket[] {
  let pid = 0;
  const fields = text.matchAll(/^p(\d+)$|^n.*?:(\d+)(?:->.*:(\d+))?\nTST=(\w+)$/gm);
  return [...fields].flatMap(([, process, port, peer, state]) => {
    if (process) pid = Number(process);
    // A socket that is closed, or only bound, has no peer either.
    if (process || (!peer && state !== "LISTEN")) return [];
    return { port: Number(port), peerPort: Number(peer) || undefined, pids: [pid] };
  });
}

/**
 * The sockets in the output of Windows' `netstat -ano`. Windows translates the word for the state,
 * so a listener is known by having no peer.
 */
export function socketsInNetstat(text: string): Socket[] {
  const rows = text.matchAll(/^\s*TCP\s+\S+:(\d+)\s+\S+:(\d+)\s.*\s(\d+)\s*$/gm);
  return [...rows].map(([, port, peer, pid]) => ({
    port: Number(port),
    peerPort: Number(peer) || undefined,
    pids: Number(pid) ? [Number(pid)] : [],
  }));
}

/** What a program of the system prints. It is empty if the program cannot run. */
export function outputOf(...argv: string[]): string {
  return orElse("", () => `${Bun.spawnSync(argv, { stderr: "ignore" }).stdout}`);
}

/** The TCP sockets of this machine. The list is empty where the system does not tell. */
export function listSockets(): Socket[] {
  if (process.platform === "linux") return orElse([], socketsInProc);
  if (process.platform === "win32") return socketsInNetstat(outputOf("netstat", "-ano"));
  // The `netstat` of macOS names no process, and on new versions it is reported to print nothing.
  return socketsInLsof(outputOf("/usr/sbin/lsof", "-nP", "-iTCP", "-Ts", "-FpnT"));
}
