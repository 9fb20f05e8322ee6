import { object } from "@optique/core/constructs";
import { message } from "@optique/core/message";
import { withDefault } from "@optique/core/modifiers";
import { argument, option } from "@optique/core/primitives";
import { integer, string } from "@optique/core/valueparser";
import { run } from "@optique/run";

const parser = object({
  name: argument(string(), { description: message`Who to greet` }),
  loud: option("-l", "--loud", { description: message`Shout it` }),
  times: withDefault(option("-t", "--times", integer(), { description: message`How often` }), 1),
});
const args = run(parser, { programName: "greet", help: "option", version: "1.0.0" });
const text = `Hello ${args.name}!`;
for (let count = 0; count < args.times; count++) console.log(args.loud ? text.toUpperCase() : text);
