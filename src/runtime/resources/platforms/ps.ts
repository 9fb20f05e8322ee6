import type { ProcessInfo } from "../process-list.js";

/** Lists all processes by running `ps`. Gives `undefined` if `ps` cannot run. */
export function listFromPs(): ProcessInfo[] | undefined {
  const columns = ["pid", "ppid", "pgid", "state", "lstart", "command"];
  const argv = ["/bin/ps", "axeww", ...columns.flatMap((column) => ["-o", `${column}=`])];
  const fromLine = (line: string): ProcessInfo[] => {
    const [pid, parent, group, state, ...rest] = line.trim().split(/\s+/);
    if (!state || state[0] === "Z") return [];
    const started = Date.parse(`${rest.slice(0, 5).join(" ")} UTC`);
    const marks = () => rest.flatMap((word) => /^CURTAINCALL_CHILD_(\d+)=1$/.exec(word)?.[1] ?? []);
    const words = () => rest.slice(5);
    return [
      { pid: Number(pid), parent: Number(parent), group: Number(group), started, marks, words },
    ];
  };
  try {
    const { pid, stdout } = Bun.spawnSync(argv, { env: { LC_ALL: "C", TZ: "UTC" } });
    const all = stdout.toString().split("\n").flatMap(fromLine);
    return all.length > 0 ? all.filter((each) => each.pid !== pid) : undefined;
  } catch {
    return undefined; // `ps` is setuid, so a sandbox refuses to run it.
  }
}
