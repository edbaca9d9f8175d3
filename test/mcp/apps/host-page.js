// A chat host in small: the page in a sandboxed frame, behind the bridge that real hosts use.
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { AppBridge, getToolUiResourceUri, PostMessageTransport } from '@modelcontextprotocol/ext-apps/app-bridge';

// The extension's default for a page that declares no domains.
const POLICY = "default-src 'none'; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'";
const HOST = { name: 'host', version: '1' };

globalThis.showApp = async (url, name, args) => {
  const extensions = { 'io.modelcontextprotocol/ui': { mimeTypes: ['text/html;profile=mcp-app'] } };
  const client = new Client(HOST, { capabilities: { extensions } });
  await client.connect(new StreamableHTTPClientTransport(new URL(url)));
  const tool = (await client.listTools()).tools.find((tool) => tool.name === name);
  const [page] = (await client.readResource({ uri: getToolUiResourceUri(tool) })).contents;

  const frame = Object.assign(document.createElement('iframe'), { sandbox: 'allow-scripts', width: 720, height: 520 });
  document.body.append(frame);
  const bridge = new AppBridge(client, HOST, { serverTools: {} });
  bridge.oninitialized = async () => {
    await bridge.sendToolInput({ arguments: args });
    await bridge.sendToolResult(await client.callTool({ name, arguments: args }));
  };
  await bridge.connect(new PostMessageTransport(frame.contentWindow, frame.contentWindow));
  frame.srcdoc = page.text.replace('<head>', `<head><meta http-equiv="Content-Security-Policy" content="${POLICY}">`);
  return tool._meta;
};
