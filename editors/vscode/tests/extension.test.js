// The extension's own code, with stand-ins for VS Code and for its client library.
"use strict";

const assert = require("node:assert");
const Module = require("node:module");
const test = require("node:test");

function loadExtension(start) {
  const seen = { errors: [] };
  const standIns = {
    vscode: {
      workspace: { getConfiguration: () => ({ get: () => "/opt/graphalg" }), createFileSystemWatcher: () => ({}) },
      window: { showErrorMessage: (message) => seen.errors.push(message) },
    },
    "vscode-languageclient/node": {
      LanguageClient: class {
        constructor(_id, _name, server, options) {
          Object.assign(seen, { server, options });
        }
        start = start;
        stop = () => "stopped";
      },
    },
  };
  const load = Module._load;
  Module._load = (name, ...rest) => standIns[name] ?? load(name, ...rest);
  delete require.cache[require.resolve("../extension")];
  const extension = require("../extension");
  Module._load = load;
  return { extension, seen };
}

test("it starts the command of the setting, for each language that it declares", async () => {
  const { extension, seen } = loadExtension(async () => {});
  await extension.activate({ subscriptions: [] });
  assert.deepStrictEqual(seen.server, { command: "/opt/graphalg", args: ["lsp"] });
  const declared = require("../package.json").contributes.languages.map(({ id }) => ({ language: id }));
  assert.deepStrictEqual(seen.options.documentSelector, declared);
  assert.strictEqual(extension.deactivate(), "stopped");
});

test("a command that is missing is named, with the setting", async () => {
  const { extension, seen } = loadExtension(() => Promise.reject(new Error("ENOENT")));
  await extension.activate({ subscriptions: [] });
  assert.match(seen.errors[0], /\/opt\/graphalg lsp.*graphalg\.path/);
  assert.strictEqual(extension.deactivate(), undefined);
});
