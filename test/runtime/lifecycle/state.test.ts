import { expect, test } from "bun:test";
import { defineCommand, routeAndRun } from "curtaincall";

class Db {
  #rows = 0;
  add() {
    return ++this.#rows;
  }
  get size() {
    return this.#rows;
  }
  set size(rows) {
    this.#rows = rows;
  }
}
class Api {
  #name = "api";
  url = "u";
  call() {
    return this.#name;
  }
}

/** The state that `run` gets below commands whose `setup` hooks return these values. */
async function stateBelow(...returned) {
  const states = [];
  const run = ({ state }) => states.push(state);
  const root = returned.reduceRight(
    (child, value) =>
      defineCommand({ meta: { name: "a" }, setup: () => value, commands: { a: child } }),
    defineCommand({ meta: { name: "a" }, run }),
  );
  await routeAndRun(
    root,
    returned.map(() => "a"),
  );
  return states[0];
}

test("two instances keep their methods, accessors and private fields", async () => {
  const db = new Db();
  const state = await stateBelow(db, new Api());
  state.size = 5;
  const { add, call } = state;
  expect([add(), state.size, db.size, call(), state.url]).toEqual([6, 6, 6, "api", "u"]);
  expect([{ ...state }, "add" in state, state instanceof Api]).toEqual([{ url: "u" }, true, true]);
});

test("a built-in class works beside another, at any depth", async () => {
  const state = await stateBelow(new Map([["a", 1]]), new Db(), { more: 2 }, new Api());
  expect([state.get("a"), [...state], state.add(), state.more, state.call()]).toEqual([
    1,
    [["a", 1]],
    1,
    2,
    "api",
  ]);
});

test("a key that overwrites an instance's field leaves that instance as it was", async () => {
  const api = new Api();
  const state = await stateBelow(api, { url: "inner" });
  expect([state.url, state.call(), api.url]).toEqual(["inner", "api", "u"]);
});

test("a subcommand's method wins over a field of its parent", async () => {
  const api = new Api();
  const state = await stateBelow({ call: "field", kept: 1 }, api);
  expect([state === api, state.call(), state.kept]).toEqual([true, "api", 1]);
});

test.each([
  ["above", () => [Object.freeze(new Api()), { more: 1 }]],
  ["below", () => [{ more: 1 }, Object.freeze(new Api())]],
])("a frozen instance %s a plain object is merged too", async (_where, values) => {
  const state = await stateBelow(...values());
  expect([state.call(), { ...state }]).toEqual(["api", { url: "u", more: 1 }]);
});

test.each([
  ["alone", []],
  ["above a key that is overwritten", [{ name: "inner" }]],
  ["above an instance", [new Api()]],
])("a plain object's getter stays live, %s", async (_where, below) => {
  let reads = 0;
  const own = {
    name: "outer",
    get reads() {
      return ++reads;
    },
  };
  const state = await stateBelow({ first: 1 }, own, ...below);
  expect([state.reads, state.reads, state.first]).toEqual([1, 2, 1]);
});
