// weft's tools beside one of your own, on your own McpServer. In your project, import from 'weft-router'.
import { McpServer } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { buildSchema } from 'graphql';
import { createWeft } from '../index.js';

const schema = buildSchema('type Query { "Say hello." greeting(name: String!): String }');
const greeting = schema.getQueryType()?.getFields().greeting;
if (greeting) greeting.resolve = (_, { name }) => `Hello, ${name}!`;

const weft = await createWeft({ sources: { local: { schema } }, tools: { auto: true } });

serveStdio(() => {
  const server = new McpServer({ name: 'my-server', version: '1.0.0' }, { instructions: weft.instructions });
  server.registerTool('today', { description: "Today's date." }, () => ({
    content: [{ type: 'text', text: new Date().toISOString().slice(0, 10) }],
  }));
  weft.register(server);
  return server;
});
process.stdin.once('end', weft.close);
