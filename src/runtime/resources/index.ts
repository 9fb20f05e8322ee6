import { shared } from "../../system/host/shared.js";
import * as adopt from "./adopt.js";
import * as child from "./child.js";
import * as command from "./command.js";
import * as folder from "./folder.js";
import * as guard from "./guard.js";
import * as undo from "./rollback.js";
import * as trees from "./trees.js";

export type { Child } from "./child.js";

// Two bundles contain a copy of this folder, but a process must have only one guard. So both use
// the functions of whichever copy loads first.
export const {
  adoptAllChildren,
  askForTime,
  deferCommand,
  forgetExited,
  rollback,
  rollbackCommand,
  spawn,
  startChild,
  tempDir,
} = shared("resources", {
  adoptAllChildren: adopt.adoptAllChildren,
  askForTime: guard.askForTime,
  deferCommand: command.deferCommand,
  forgetExited: trees.forgetExited,
  rollback: undo.rollback,
  rollbackCommand: undo.rollbackCommand,
  spawn: child.spawn,
  startChild: child.startChild,
  tempDir: folder.tempDir,
});
