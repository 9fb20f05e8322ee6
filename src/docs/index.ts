export { describeCommand } from "./describe.js";
export { renderMan } from "./man.js";
export { renderMarkdown } from "./markdown.js";
export { renderSkill } from "./skill.js";
export type {
  ArgDescription,
  CommandDescription,
  DocsOptions,
  ProgramDescription,
} from "./types.js";
