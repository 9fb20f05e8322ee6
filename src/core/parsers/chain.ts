import { all, andThen } from "../../async.js";
import {
  convert,
  finish,
  type Preset,
  refuse,
  type Spec,
  type VariadicOptions,
  valueOfPreset,
} from "./spec.js";
import type { Parser, Trait } from "./types.js";

type Step = (value: unknown) => unknown;

/** Runs `step` on a preset's value, which is an array of values when `many`. */
function mapPreset(preset: Preset | undefined, step: Step, many: boolean): Preset | undefined {
  const apply = many
    ? (values: unknown) => all((values as unknown[]).map((value) => step(value)))
    : step;
  return preset && { ...preset, value: () => andThen(valueOfPreset(preset), apply) };
}

/** The run-time side of {@link Parser}, which holds the types and the documentation. */
class Chain {
  declare readonly spec: Spec;

  constructor(spec: Spec) {
    this.spec = spec;
  }

  private with(change: Partial<Spec>): Chain {
    return new Chain({ ...this.spec, ...change });
  }

  private step(step: Step, change?: Partial<Spec>): Chain {
    return this.with({ steps: [...(this.spec.steps ?? []), step], ...change });
  }

  // Getters, so that both work when passed around: `texts.map(parser.parse)`.
  get parse(): (text: string) => unknown {
    return (text) => {
      try {
        const value = convert(this.spec, text);
        return value instanceof Promise ? value.catch(() => null) : value;
      } catch {
        return null;
      }
    };
  }
  get serialize(): (value: unknown) => string {
    return (value) => this.spec.write(value);
  }

  withDefault(value: unknown): Chain {
    const shown = typeof value === "function" ? undefined : { value, spec: this.spec };
    return this.with({ fallback: { value, shown } });
  }
  withRequired(): Chain {
    return this.with({ required: true });
  }
  positional(index?: number): Chain {
    return this.with({ positional: true, index });
  }
  optional(): Chain {
    return this.with({ required: false, wasRequired: this.spec.required === true });
  }
  variadic(variadic: VariadicOptions = {}): Chain {
    const { fallback, variadic: already } = this.spec;
    const inArray = already ? fallback : mapPreset(fallback, (value) => [value], false);
    return this.with({ variadic, fallback: inArray });
  }
  passthrough({ unknown = false } = {}): Chain {
    return this.with({ passthrough: unknown ? "unknown" : "all" });
  }
  rest(): Chain {
    return this.variadic(this.spec.variadic).with({ positional: true, rest: true });
  }
  allowDash(): Chain {
    return this.with({ allowDash: true });
  }
  global(): Chain {
    return this.with({ global: true });
  }
  withAlias(...names: string[]): Chain {
    return this.with({ aliases: this.spec.aliases?.concat(names) ?? names });
  }
  withName(name: string): Chain {
    return this.with({ name });
  }
  withImplicit(value: unknown, { takesNext = false } = {}): Chain {
    const shown = { value: this.spec.variadic ? [value] : value, spec: this.spec };
    return this.with({ implicit: { value: () => value, shown }, takesNext });
  }
  orBoolean(): Chain {
    const { spec } = this;
    const isBoolean = (value: unknown) => typeof value === "boolean";
    return this.with({
      read(text) {
        const word = text.toLowerCase();
        return word === "true" || word === "false" ? word === "true" : spec.read(text);
      },
      ...(spec.choices && { choices: [...spec.choices, "true", "false"] }),
      steps: [(value) => (isBoolean(value) ? value : finish(spec, value))],
      write: (value) => (isBoolean(value) ? `${value}` : spec.write(value)),
      isNegatable: true,
    }).withImplicit(true, { takesNext: true });
  }
  withEnv(...names: string[]): Chain {
    return this.with({ env: this.spec.env?.concat(names) ?? names });
  }
  withPrompt(prompt: string): Chain {
    return this.with({ prompt });
  }
  withRange(min: number | bigint, max?: number | bigint): Chain {
    const show = (bound: number | bigint) => this.spec.write(bound);
    const check = (value: unknown) =>
      (value as number) >= min && (max === undefined || (value as number) <= max)
        ? value
        : refuse((m) =>
            max === undefined
              ? m.expectedAtLeast(show(min))
              : m.expectedRange(show(min), show(max)),
          );
    return this.step(check, { range: [min, max] });
  }
  refine(test: Step, message: string): Chain {
    return this.step((value) => andThen(test(value), (ok) => (ok ? value : refuse(() => message))));
  }
  map(step: Step): Chain {
    const { fallback, implicit, variadic } = this.spec;
    return this.step(step, {
      write: String,
      isMapped: true,
      fallback: mapPreset(fallback, step, variadic !== undefined),
      implicit: mapPreset(implicit, step, false),
    });
  }
  withDescription(description: string): Chain {
    return this.with({ description });
  }
  withPlaceholder(placeholder: string): Chain {
    return this.with({ placeholder });
  }
  withGroup(group: string): Chain {
    return this.with({ group });
  }
  hidden(): Chain {
    return this.with({ hidden: true });
  }
  deprecated(message?: string): Chain {
    return this.with({ deprecated: message || true });
  }
  secret(): Chain {
    return this.with({ secret: true });
  }
  trusted(): Chain {
    return this.with({ trusted: true });
  }
  withCompletion(complete: NonNullable<Spec["complete"]>): Chain {
    return this.with({ complete });
  }
}

/** Starts a chain. */
export function parser<T, S extends Trait = never>(spec: Spec): Parser<T, S> {
  return new Chain(spec) as unknown as Parser<T, S>;
}
