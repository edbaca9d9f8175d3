import { rootCertificates } from 'node:tls';
import { Agent, type Dispatcher, EnvHttpProxyAgent } from 'undici';

const PROXY_VARIABLES = ['HTTP_PROXY', 'HTTPS_PROXY', 'http_proxy', 'https_proxy'];

/** Keep-alive pools that honour the proxy variables, and trust `ca` besides the usual authorities. */
export function createDispatcher(ca?: string): Dispatcher {
  const tls = ca ? { ca: [...rootCertificates, ca] } : {};
  // Each request has a timer of its own, so undici's two would only add a second, hidden limit.
  const options = { connect: tls, headersTimeout: 0, bodyTimeout: 0 };
  if (!PROXY_VARIABLES.some((name) => process.env[name])) return new Agent(options);
  return new EnvHttpProxyAgent({ ...options, requestTls: tls, proxyTls: tls, proxyTunnel: false });
}
