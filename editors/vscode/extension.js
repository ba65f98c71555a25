// Starts `graphalg lsp`. The colours come from the grammars, and need no server.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function activate(context) {
  const command = vscode.workspace.getConfiguration("graphalg").get("path");
  const programs = vscode.workspace.createFileSystemWatcher("**/*.gr");
  context.subscriptions.push(programs);
  client = new LanguageClient(
    "graphalg",
    "GraphAlg",
    { command, args: ["lsp"] },
    {
      documentSelector: [{ language: "graphalg" }, { language: "graphalg-ir" }],
      synchronize: { fileEvents: programs },
    },
  );
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot start "${command} lsp". Install GraphAlg, or set graphalg.path.`);
  }
}

function deactivate() {
  return client?.stop();
}

module.exports = { activate, deactivate };
