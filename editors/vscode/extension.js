// Starts `verify --lsp` for C files, and passes it the settings.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
  const settings = vscode.workspace.getConfiguration("verify");
  const server = { command: settings.get("path", "verify"), args: ["--lsp"] };
  const inputs = vscode.workspace.createFileSystemWatcher("**/{*.h,compile_commands.json}");
  const client = new LanguageClient("verify", server, {
    documentSelector: [
      { scheme: "file", language: "c" },
      { scheme: "untitled", language: "c" },
    ],
    initializationOptions: { arguments: settings.get("arguments"), delay: settings.get("delay") },
    synchronize: { configurationSection: "verify", fileEvents: inputs },
  });
  context.subscriptions.push(inputs, client);
  await client.start();
};
