// Clack's types, symbols and settings pass through. The names below take the place of its own.
export * from "@clack/prompts";
export { CancelledError } from "../errors.js";
export { box, cancel, intro, log, note, outro, stream, taskLog } from "./displays.js";
export {
  autocomplete,
  autocompleteMultiselect,
  confirm,
  date,
  group,
  groupMultiselect,
  isCancel,
  multiline,
  multiselect,
  password,
  path,
  select,
  selectKey,
  text,
} from "./questions.js";
export { progress, spinner, tasks } from "./spinner.js";
