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
  mcpCallFailed: (status: number) => `the command ended with status ${status}`,
  mcpResultTooLarge: (bytes: number) => `the result is larger than the limit of ${bytes} bytes`,
  mcpOutputCut: (bytes: number) => `[cut: the output is larger than the limit of ${bytes} bytes]`,
};
