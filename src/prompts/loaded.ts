// All that draws. `index.ts` loads it at the first call.
export { clack, installedClack } from "./clack/choose.js";
export { box, cancel, intro, log, note, outro, stream } from "./displays.js";
export {
  autocomplete,
  autocompleteMultiselect,
  confirm,
  date,
  group,
  groupMultiselect,
  multiline,
  multiselect,
  password,
  path,
  select,
  selectKey,
  text,
} from "./questions.js";
export { progress, spinner, tasks } from "./spinner.js";
export { taskLog } from "./task-log.js";
