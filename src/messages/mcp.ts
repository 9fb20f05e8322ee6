/** The English text of `curtaincall/mcp`. */
export const mcpMessages = {
  mcpDescription: "Serve the commands as MCP tools, over stdio",
  mcpAllowDestroy: "Also serve the commands that cannot be undone",
  mcpOnly: "Serve only this command, or this group",
  mcpNotInstalled: (name: string) => `serving MCP needs the package ${name}`,
  mcpInstallHint: (name: string) => `install it with 'bun add ${name}'`,
  mcpNoTools: "there is no command to serve",
  mcpNoToolsHint: "a command needs meta.effect, and one that destroys needs --allow-destroy",
  mcpNoSuchTool: (name: string) => `'${name}' is not among the commands that can be served`,
  mcpUnknownInput: (key: string) => `unknown input '${key}'`,
  mcpRepeatedInput: (name: string) => `the input '${name}' was given under two names`,
  mcpOnlyEmptyItem: "a list cannot have an empty value as its only item",
  mcpToolNotFound: (name: string) => `Tool ${name} not found`,
  mcpInvalidInputs: (tool: string, problem: string) =>
    `Input validation error: Invalid arguments for tool ${tool}: ${problem}`,
  mcpInvalidResult: (problem: string) =>
    `the command succeeded, but its result does not match the tool's schema: ${problem}`,
  mcpNotJson: "the message is not JSON",
  mcpBadMessage: "the message is not a JSON-RPC request that the server can read",
  mcpMessageTooLarge: (bytes: number) => `the message is larger than the limit of ${bytes} bytes`,
  mcpCommandChanged: (command: string) => `'${command}' is no longer the command that was listed`,
  mcpRestart: "the program may have changed since this MCP server started: restart the server",
  mcpCallCancelled: "the call was cancelled, because the server is stopping",
  mcpCallFailed: (status: number) => `the command ended with status ${status}`,
  mcpResultTooLarge: (bytes: number) => `the result is larger than the limit of ${bytes} bytes`,
  mcpOutputCut: (bytes: number) => `[cut: the output is larger than the limit of ${bytes} bytes]`,
};
