import { realHost, type Stream } from "../host/host.js";
import { shared } from "../host/shared.js";
import { terminalUses } from "../host/terminal-use.js";
import { streamOf } from "../os/streams.js";
import { CONSOLE_METHODS } from "./console.js";
import { type Release, releaseAll } from "./hold.js";
import { holdPatches, type MethodCall, type Patch } from "./patch.js";

/** The callbacks that wait for the next output, oldest first. */
const waiting = shared("nextOutput", new Set<() => void>());

/** Calls every callback of `beforeNextOutput` now. */
export function announceOutput(): void {
  for (const callback of waiting) callback();
}

function patchesOf(stream: Stream): Patch[] {
  const wrapper = ({ next }: MethodCall) => {
    if (realHost.isTerminal(stream)) announceOutput();
    return next();
  };
  const names = [...CONSOLE_METHODS[stream], ...(stream === 1 ? ["write"] : [])];
  return [
    [streamOf(stream), "write", wrapper],
    ...names.map((name): Patch => [console, name, wrapper]),
  ];
}

/**
 * Calls `callback` once, just before the program or a child next prints on the terminal. Call this
 * while a display is drawn. The display writes with the methods as they were before, so its own
 * frames do not count as output.
 */
export function beforeNextOutput(callback: () => void): Release {
  const onChildrenChange = () => {
    if ([...terminalUses.active].some(({ output }) => output)) announceOutput();
  };
  const fire = () => {
    release();
    callback();
  };
  waiting.add(fire);
  terminalUses.watchers.add(onChildrenChange);
  const release = releaseAll([
    () => void waiting.delete(fire),
    () => void terminalUses.watchers.delete(onChildrenChange),
    holdPatches("nextOutput", () => [...patchesOf(1), ...patchesOf(2)]),
  ]);
  return release;
}
