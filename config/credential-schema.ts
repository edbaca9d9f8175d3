import { z } from 'zod';
import { duration, headerName, headerValue, httpUrl, isHttpUrl, section, strings, text } from './values.js';

const GRANT_KEYS = { username: 'password', password: 'password', refreshToken: 'refresh_token' } as const;
const CODE_KEYS = ['authorizeUrl', 'authorizeParams', 'revokeUrl', 'register'] as const;

export const oauthSchema = section({
  tokenUrl: httpUrl
    .optional()
    .describe("The authorization server's token endpoint. With `authorization_code`, an MCP source can discover it."),
  clientId: text.optional().describe("weft's client id. The `password` and `refresh_token` grants may do without."),
  clientSecret: text
    .optional()
    .describe("weft's client secret. Without one, the id goes in the body. `client_credentials` needs it, or `cert`."),
  grant: z
    .enum(['client_credentials', 'token_exchange', 'password', 'refresh_token', 'authorization_code'])
    .default('client_credentials')
    .describe(
      "One token for weft itself; one for each caller in exchange for the caller's own (RFC 8693); one user's, for a password or a refresh token; or each person's own, for which they sign in.",
    ),
  authorizeUrl: httpUrl.optional().describe('For `authorization_code`: where a person signs in.'),
  authorizeParams: z
    .record(z.string(), text)
    .optional()
    .describe('For `authorization_code`: further parameters of that URL, such as `access_type: offline`.'),
  revokeUrl: httpUrl.optional().describe('For `authorization_code`: is told when a person removes a connection.'),
  register: z
    .enum(['document', 'dynamic'])
    .optional()
    .describe(
      'How weft gets a client id for an MCP source. Default: by a metadata document where the server takes one and weft has an HTTPS URL, and else by dynamic registration.',
    ),
  username: text.optional().describe('For the `password` grant.'),
  password: text.optional().describe('For the `password` grant.'),
  refreshToken: text
    .optional()
    .describe('For the `refresh_token` grant. When the server replaces it, the new one is kept under `cache.dir`.'),
  clientAuth: z.enum(['basic', 'body']).default('basic').describe('How the client id and secret are sent.'),
  scopes: strings.optional().describe('The scopes to ask for.'),
  audience: z.string().optional().describe('The `audience` to ask for.'),
  resource: z.string().optional().describe('The `resource` to ask for.'),
}).superRefine((oauth, context) => {
  const complain = (key: string, message: string): void => context.addIssue({ code: 'custom', message, path: [key] });
  for (const [key, grant] of Object.entries(GRANT_KEYS)) {
    const isGiven = oauth[key as keyof typeof GRANT_KEYS] !== undefined;
    if (oauth.grant === grant && !isGiven) complain(key, `is required with grant: ${grant}`);
    if (oauth.grant !== grant && isGiven) complain(key, `is for another grant. Add grant: ${grant}, or remove it`);
  }
  for (const key of CODE_KEYS) {
    if (oauth.grant !== 'authorization_code' && oauth[key] !== undefined)
      complain(key, 'is for another grant. Add grant: authorization_code, or remove it');
  }
  if (oauth.grant === 'authorization_code') {
    if (oauth.clientSecret !== undefined && oauth.clientId === undefined) complain('clientId', 'is required');
    return;
  }
  if (oauth.tokenUrl === undefined) complain('tokenUrl', 'is required');
  const actsForUser = oauth.grant === 'password' || oauth.grant === 'refresh_token';
  if (oauth.clientId === undefined && (!actsForUser || oauth.clientSecret !== undefined))
    complain('clientId', 'is required');
});

/** A login's `header`, taken apart. */
export function splitHeader(line: string): { name: string; value: string } {
  const colon = line.indexOf(':');
  return { name: line.slice(0, Math.max(0, colon)).trim().toLowerCase(), value: line.slice(colon + 1).trim() };
}

function headerWith(placeholder: string): z.ZodString {
  return z.string().refine((line) => {
    const { name, value } = splitHeader(line);
    return headerName.safeParse(name).success && headerValue.safeParse(value).success && value.includes(placeholder);
  }, `must be written "name: value", with ${placeholder} in the value`);
}

export const loginSchema = section({
  post: z
    .string()
    .refine((place) => place.startsWith('/') || isHttpUrl(place), 'must be a path that starts with /, or a URL')
    .describe("A URL, or a path: under a REST API's base URL, and else under the source's origin."),
  body: z.record(z.string(), z.unknown()).optional().describe('What is sent, as JSON.'),
  form: z.record(z.string(), text).optional().describe('What is sent, as a form, in place of `body`.'),
  token: z
    .string()
    .optional()
    .describe(
      'Where the answer has the token: a path such as `auth.token`, `header:<name>` or `cookie:<name>`. Default: `access_token`, `accessToken` or `token`.',
    ),
  header: headerWith('{token}').default('authorization: Bearer {token}').describe('How requests carry the token.'),
  ttl: duration
    .optional()
    .describe(
      "How long a token is used. Default: by the answer's `expires_in` or a JWT's `exp`, and else until a 401.",
    ),
}).refine(({ body, form }) => !body || !form, 'has both body and form. Keep one');

export const personalSchema = section({
  header: headerWith('{key}').optional().describe('How requests carry the key, such as `x-api-key: {key}`.'),
  query: z.string().min(1).optional().describe('The query parameter that carries it.'),
  env: z.string().min(1).optional().describe('For an MCP program: the variable. Each person gets their own process.'),
  hint: z.string().optional().describe('Tells people where to find their key.'),
}).refine(
  ({ header, query, env }) => [header, query, env].filter((place) => place !== undefined).length === 1,
  'needs exactly one of header, query, env',
);

export type PersonalConfig = z.output<typeof personalSchema>;
export type OAuthConfig = z.output<typeof oauthSchema>;
export type LoginConfig = z.output<typeof loginSchema>;
