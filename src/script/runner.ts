import { nodeFs, readStart } from "../system/os/files.js";

/** The process of GitHub's runner that starts each step, and reads its output. */
const WORKER = "Runner.Worker";

function linkAt(path: string): string {
  try {
    return nodeFs().readlinkSync(path);
  } catch {
    return ""; // The descriptor has been closed, or the process is another user's.
  }
}

/** What the runner has open, if it is an ancestor of this process and /proc shows that. */
function openInRunner(): string[] {
  for (let pid = process.ppid; pid > 0; ) {
    const [, name, parent] = /^\d+ \((.*)\) \S (\d+)/s.exec(readStart(`/proc/${pid}/stat`)) ?? [];
    const folder = `/proc/${pid}/fd`;
    if (name === WORKER)
      return nodeFs()
        .readdirSync(folder)
        .map((fd) => linkAt(`${folder}/${fd}`));
    pid = Number(parent ?? 0);
  }
  return [];
}

let pipes: string[] | undefined;

/**
 * Whether GitHub's runner itself reads this descriptor, with no file or other program between. It is
 * `false` wherever that cannot be shown: in a container, and on any system but Linux.
 */
export function isReadByRunner(fd: 1 | 2): boolean {
  try {
    pipes ??= openInRunner().filter((link) => link.startsWith("pipe:"));
  } catch {
    pipes = [];
  }
  return pipes.length > 0 && pipes.includes(linkAt(`/proc/self/fd/${fd}`));
}
