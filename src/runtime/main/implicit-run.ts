// What `lazy.implicit` loads. `curtaincall/script` imports `implicit.ts` itself, and so holds a copy.
export { implicitOwner } from "./implicit.js";
