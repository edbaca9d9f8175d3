#!/usr/bin/env node
import '../gateway/no-telemetry.js';
import { Command, InvalidArgumentError } from 'commander';
import { VERSION } from '../core/version.js';

/** A command's module is loaded only when it runs, which keeps `--help` quick. It resolves with the exit code. */
function action<Args extends unknown[]>(load: () => Promise<{ default: (...args: Args) => Promise<number> }>) {
  return async (...args: unknown[]): Promise<void> => {
    const { runCommand } = await import('./run-command.js');
    await runCommand(async () => (await load()).default(...(args as Args)));
  };
}

function wholeNumber(value: string): number {
  if (!/^\d+$/.test(value)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(value);
}

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const program = new Command('weft')
  .description('Many APIs, one graph, a few cheap MCP tools.')
  .version(VERSION)
  .showHelpAfterError('Run weft --help for the commands.');

function withConfig(name: string): Command {
  return program.command(name).option('-c, --config <file>', 'the config file (default: weft.yaml)');
}

function withSourceFlags(command: Command): Command {
  return command
    .option('--url <url>', "where requests go, in place of the document's server")
    .option('-H, --header <name: value>', 'a header for every request; repeatable', repeatable)
    .option('--bearer <token>', 'a bearer token for every request')
    .option('--basic <user:password>', 'HTTP basic credentials for every request')
    .option('--ca <file>', 'further certificate authorities to trust')
    .option('--cert <file>', 'a client certificate, for mutual TLS')
    .option('--key <file>', "that certificate's private key")
    .option('--schema <file>', "a GraphQL endpoint's schema, in place of introspection")
    .option('--fixed <name=value>', 'fill in this argument everywhere; repeatable', repeatable)
    .option('--names <style>', 'short drops the path and method from operation ids; or full')
    .option('--include <globs>', 'keep only these root fields; repeatable', repeatable)
    .option('--exclude <globs>', 'leave out these root fields; repeatable', repeatable)
    .option('--reads <globs>', 'these root fields only read, whatever their method; repeatable', repeatable)
    .option('--undeclared', 'read and send properties that the document leaves out')
    .option('--prefix <text>', 'put this in front of every name')
    .option('--mutations <mode>', 'none, curated, safe or all')
    .option('--approve [which]', 'a write waits for a person: every one, destructive ones, or these globs')
    .option('--auto', 'make one tool for each root field');
}

function withServerFlags(command: Command): Command {
  return command
    .option('-p, --port <number>', 'the port (default: 4000; 0 takes a free one)', wholeNumber)
    .option('--host <address>', 'the address to bind (default: 127.0.0.1)')
    .option('--stdio', 'speak MCP on stdin and stdout, and open no port');
}

withSourceFlags(withServerFlags(withConfig('serve')))
  .description('serve a config, or the given APIs with no config')
  .argument('[sources...]', 'OpenAPI documents or GraphQL endpoints, as URLs or files')
  .option('--refresh', 'fetch every remote schema anew, and never use a kept copy')
  .option('--allow-unauthenticated', 'bind beyond loopback although there is no auth')
  .action(action(() => import('./serve.js')));

withServerFlags(program.command('demo'))
  .description('start a small shop of five backends, and serve it')
  .option('--backends', 'start only the backends, to try your own config on them')
  .action(action(() => import('./demo.js')));

withSourceFlags(withConfig('add'))
  .description('add a source to weft.yaml')
  .argument('<source>', 'an OpenAPI document or a GraphQL endpoint, as a URL or a file; or a URL that gives JSON')
  .option('--login <user:password>', 'get tokens for this user, in the way that the document describes')
  .option('--anonymous', 'write no credentials, whatever the document asks for')
  .option('--name <name>', "the source's name")
  .action(action(() => import('./add.js')));

withConfig('check')
  .description('load and compose, and report; exits 1 on an error')
  .option('--json', 'print the report as JSON')
  .option('--live', 'also make a harmless read on each source')
  .option('-H, --header <name: value>', "with --live: a caller's header, for sources that forward it", repeatable)
  .option('--against <file>', 'list the breaking changes since a saved `weft schema`')
  .option('--refresh', 'fetch every remote schema anew, and never use a kept copy')
  .action(action(() => import('./check.js')));

withConfig('call')
  .description('call one tool and print its result')
  .argument('<tool>')
  .argument('[json]', 'its arguments')
  .option('-H, --header <name: value>', "a caller's header, for sources that forward it; repeatable", repeatable)
  .action(action(() => import('./call.js')));

withConfig('login')
  .description('connect your own account at a source; with no source, list your connections')
  .argument('[source]')
  .option('-p, --port <number>', 'the loopback port that the browser returns to (default: a free one)', wholeNumber)
  .option('--schema', "the account only reads the source's schema, for all who share the store")
  .option('--no-browser', 'only print the URL')
  .action(action(() => import('./login.js')));

withConfig('logout')
  .description('remove your account at a source, or at all of them')
  .argument('[source]')
  .option('--schema', 'remove the account from weft login --schema')
  .action(action(() => import('./logout.js')));

withConfig('schema')
  .description("print the graph's SDL")
  .option('--supergraph', 'print the Federation supergraph')
  .action(action(() => import('./schema.js')));

withConfig('tokens')
  .description("print each tool's cost in tokens, or sum a log")
  .option('--max <tokens>', 'exit 1 when the tool list costs more', wholeNumber)
  .option('--log <file>', 'sum the calls in a log by tool')
  .option('--json', 'print JSON')
  .action(action(() => import('./tokens.js')));

withConfig('lint')
  .description('report how well a model will understand the graph')
  .option('--json', 'print every finding as JSON')
  .option('--min-score <score>', 'exit 1 when the score, from 0 to 100, is lower', wholeNumber)
  .option('--max <findings>', 'exit 1 when there are more findings', wholeNumber)
  .action(action(() => import('./lint.js')));

withConfig('codegen')
  .description('write TypeScript types and a client for the curated operations')
  .option('-o, --out <file>', 'the file to write (default: stdout)')
  .action(action(() => import('./codegen.js')));

await program.parseAsync();
