import { startShop } from '../services/start-shop.js';
import { print } from './run-command.js';
import { runServer, type ServerFlags } from './run-server.js';

export default async function demo(flags: ServerFlags): Promise<number> {
  const shop = await startShop({ usualPorts: flags.port === undefined && !flags.stdio });
  const env = { ...process.env, ...shop.env };
  return runServer(shop.config, flags, { env, onListening: (url) => print(welcome(url, shop.config)) }).finally(
    shop.close,
  );
}

function welcome(url: string, config: string): string {
  const client = {
    mcpServers: { shop: { type: 'http', url: `${url}/mcp`, headers: { Authorization: 'Bearer demo-u1' } } },
  };
  return `
The demo shop is open: four backends, one graph.

  MCP       ${url}/mcp
  GraphQL   ${url}/graphql
  Console   ${url}/
  Config    ${config}

Give your MCP client this:

${JSON.stringify(client, null, 2)}

Then ask: "Who placed order o1, what did they buy, and how is it rated?"
Ctrl-C stops it.`;
}
