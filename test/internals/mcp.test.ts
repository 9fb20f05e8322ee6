import { expect, test } from "bun:test";
import { fromJsonSchema } from "@modelcontextprotocol/server";
import { install, open, serving } from "../mcp/wire.ts";

test("a result fits its published schema, even if Zod's override is not shown _zod", async () => {
  const before = `import { z } from "zod";
    const real = z.object({ id: z.string(), tags: z.array(z.string().optional()) })["~standard"];
    const output = ({ libraryOptions, ...options }) => real.jsonSchema.output({ ...options, libraryOptions: {
      override: ({ jsonSchema }) => libraryOptions?.override?.({ zodSchema: {}, jsonSchema }),
    } });
    const schema = { "~standard": { ...real, jsonSchema: { ...real.jsonSchema, output } } };`;
  const give = 'give: tool({ run: () => ({ id: "a", tags: [undefined] }), output: { schema } })';
  await using server = await open(await install(serving(give, before)));
  const [{ outputSchema }] = await server.tools();
  const { structuredContent } = await server.call("give");
  expect(structuredContent).toEqual({ id: "a", tags: [null] });
  const { validate } = fromJsonSchema(outputSchema)["~standard"];
  expect((await validate(structuredContent)).issues).toBeUndefined();
  expect((await validate({ id: 1 })).issues).toBeDefined();
});
