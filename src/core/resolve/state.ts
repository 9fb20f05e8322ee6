// Joins what a `setup` returned with its ancestors' state, where one of them is a class instance or has a getter.

import { isCopyable } from "./values.js";

type State = Record<PropertyKey, unknown>;

/** The own fields of both, without calling a getter. */
function fieldsOf(outer: State, inner: State): State {
  const all = {
    ...Object.getOwnPropertyDescriptors(outer),
    ...Object.getOwnPropertyDescriptors(inner),
  };
  // A proxy has to agree with its target on each field that is not configurable.
  for (const field of Object.values(all)) field.configurable = true;
  return Object.defineProperties({}, all);
}

/**
 * One object that stands for both. Each member stays with the object that it came from, so a method
 * or getter of a class still finds its private fields. A new key goes to `outer`, which is shared.
 */
function layered(outer: State, inner: State): State {
  const ownerOf = (key: PropertyKey) => (key in inner ? inner : outer);
  const methods = new Map<PropertyKey, { readonly method: unknown; readonly bound: unknown }>();
  const get = (key: PropertyKey) => {
    const owner = ownerOf(key);
    const value = owner[key];
    if (typeof value !== "function" || Object.hasOwn(owner, key) || key === "constructor")
      return value;
    if (methods.get(key)?.method !== value)
      methods.set(key, { method: value, bound: value.bind(owner) });
    return methods.get(key)?.bound;
  };
  // `console.log` shows a proxy's target, so that is a copy of the fields.
  return new Proxy(fieldsOf(outer, inner), {
    get: (_, key) => get(key),
    set: (_, key, value) => Reflect.set(ownerOf(key), key, value),
    has: (_, key) => key in inner || key in outer,
    deleteProperty: (_, key) => Reflect.deleteProperty(ownerOf(key), key),
    ownKeys: () => [...new Set([...Reflect.ownKeys(outer), ...Reflect.ownKeys(inner)])],
    getOwnPropertyDescriptor(_, key) {
      const own = Reflect.getOwnPropertyDescriptor(ownerOf(key), key);
      return own && { ...own, configurable: true };
    },
    getPrototypeOf: () => Object.getPrototypeOf(inner.constructor === Object ? outer : inner),
  });
}

/** The state of a command whose `setup` has returned `inner`. A member of `inner` wins. */
export function joinState(outer: State, inner: State): State {
  if (!isCopyable(outer) || !Object.isExtensible(inner)) return layered(outer, inner);
  // Plain fields can move into the instance, which then stays the object that `setup` returned.
  for (const key of Reflect.ownKeys(outer)) {
    if (!(key in inner)) inner[key] = outer[key];
  }
  return inner;
}
