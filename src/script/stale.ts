import { lazy } from "../lazy.js";
import { listFromProc, statFields } from "../runtime/resources/platforms/procfs.js";
import { listFromPs } from "../runtime/resources/platforms/ps.js";
import { nodeFs, readStart } from "../system/os/files.js";
import { CLOCK_TICK_MS } from "./file-clock.js";
import { listSockets, outputOf, type Socket } from "./ports.js";

// Tells what a job has made from what was there before it. Nothing is listed when the job starts.
// A file is dated by its last change, and a port by the start of the process that listens on it.

/** When a job began. */
export interface JobStart {
  /** A time before the job's first process started, as `Date.now()` gives it. */
  readonly time: number;
  /** The job's first process. */
  readonly pid: number;
  /** On Linux, when that process started, by the clock of /proc. */
  readonly tick: number;
}

/**
 * Whose a port or file is. A port is `"hidden"` if its listener cannot be dated, and `"unknown"` if
 * the system tells nothing of its ports or processes.
 */
export type Origin = "job" | "stale" | "hidden" | "unknown";

/** These listen on behalf of a container or virtual machine, so their own age says nothing. */
const PORT_FORWARDERS = /docker|podman|gvproxy|orbstack|lima|vpnkit|rootlesskit|wslrelay/i;

/** The start of a job, whose first process has just been started. */
export function jobStartOf(time: number, pid: number): JobStart {
  const stat = process.platform === "linux" ? readStart(`/proc/${pid}/stat`) : "";
  return { time, pid, tick: Number(statFields(stat)[19]) };
}

/** A path is the job's if the job has made or changed it. */
export function originOfFile(path: string, { time }: JobStart): Origin {
  const { statSync, lstatSync } = nodeFs();
  const dates = [statSync, lstatSync].map((stat) => stat(path, { throwIfNoEntry: false })?.ctimeMs);
  return dates.some((date = 0) => date >= time) ? "job" : "stale";
}

/** A process, and whether it started before the job did. */
interface DatedProcess {
  readonly pid: number;
  readonly isOlder: boolean;
  readonly program: () => string;
}

function listProcesses(start: JobStart): DatedProcess[] {
  if (process.platform === "win32") {
    return lazy
      .windows()
      .startTimes()
      .map(({ pid, started }) => ({
        pid,
        isOlder: started < start.time - CLOCK_TICK_MS,
        program: () => outputOf("tasklist", "/nh", "/fi", `pid eq ${pid}`),
      }));
  }
  const isLinux = process.platform === "linux";
  // `ps` gives whole seconds. Within one tick or second, the pids tell the order.
  const tick = isLinux ? start.tick : start.time - (start.time % 1000);
  return ((isLinux ? listFromProc() : listFromPs()) ?? []).map(({ pid, started, words }) => ({
    pid,
    isOlder: started < tick || (started === tick && pid < start.pid),
    program: () => words()[0] ?? "",
  }));
}

const isListening = ({ peerPort }: Socket) => peerPort === undefined;

/** A port that accepts connections is the job's, unless a process older than the job listens on it. */
export function originOfPort(port: number, start: JobStart): Origin {
  const [sockets, processes] = [listSockets(), listProcesses(start)];
  if (sockets.length === 0 || processes.length === 0) return "unknown";
  const pids = sockets.flatMap((each) =>
    isListening(each) && each.port === port ? each.pids : [],
  );
  const owners = processes.filter(({ pid }) => pids.includes(pid));
  const older = owners.filter(({ isOlder }) => isOlder);
  if (older.some(({ program }) => !PORT_FORWARDERS.test(program()))) return "stale";
  return owners.length === 0 || older.length > 0 ? "hidden" : "job";
}

/**
 * Whether the server on `port` is a proxy in front of the job. It is if it has a connection to a
 * port of the job, or if `request` leaves the trace of such a connection.
 */
export async function forwardsToJob(
  port: number,
  start: JobStart,
  request: () => unknown,
): Promise<boolean> {
  const newer = new Set(listProcesses(start).flatMap(({ pid, isOlder }) => (isOlder ? [] : pid)));
  const before = listSockets();
  const listeners = before.filter(isListening);
  const jobPorts = listeners.flatMap((each) =>
    each.pids.some((pid) => newer.has(pid)) ? each.port : [],
  );
  if (jobPorts.length === 0) return false;
  const proxy = listeners.flatMap((each) => (each.port === port ? each.pids : []));
  const isNew = (socket: Socket) =>
    !before.some((each) => each.port === socket.port && each.peerPort === socket.peerPort);
  await request();
  return listSockets().some(
    (each) =>
      !isListening(each) &&
      jobPorts.some((jobPort) => jobPort === each.port || jobPort === each.peerPort) &&
      (each.pids.some((pid) => proxy.includes(pid)) || isNew(each)),
  );
}
