import { splitHeader } from '../../config/credential-schema.js';
import type { Config } from '../../config/schema.js';
import { isPersonal } from '../../config/source-schema.js';
import type { Problem } from '../../core/problem.js';
import { usesRedis } from '../../gateway/cache/create-store.js';
import { isLoopback } from '../request/check-origin.js';

/** Settings that are legal, but seldom mean what their author hoped. */
export function configWarnings(config: Config): Problem[] {
  const problems: Problem[] = [];
  function warn(message: string, ...path: string[]): void {
    problems.push({ severity: 'warning', where: config.locate(...path), message });
  }
  for (const [name, source] of Object.entries(config.sources)) {
    const own = [
      ...Object.keys(source.headers),
      ...Object.keys(source.claims),
      ...(source.basic || source.oauth ? ['authorization'] : []),
      ...[source.login?.header ?? [], source.personal?.header ?? []].flat().map((line) => splitHeader(line).name),
    ];
    for (const header of source.forward) {
      if (own.includes(header) && header !== 'cookie') {
        warn(
          `${name} sets ${header} itself, so the caller's is not forwarded. Remove one of the two.`,
          'sources',
          name,
          'forward',
        );
      } else if (
        config.auth &&
        (header === 'authorization' || (header === 'x-api-key' && config.auth.apiKeys.length > 0))
      ) {
        warn(
          `${name} is forwarded the caller's ${header}, which was issued for weft; the MCP specification forbids passing it on. Use token exchange (oauth with grant: token_exchange), or claims.`,
          'sources',
          name,
          'forward',
        );
      }
    }
    if (isPersonal(source) && config.auth?.issuer && !config.auth.login)
      warn(
        `People cannot connect their accounts at ${name}, since weft's pages cannot sign them in. Set auth.login.`,
        'sources',
        name,
      );
    if (isPersonal(source) && !config.auth && !isLoopback(config.server.host))
      warn(`${name} uses each person's own account, but without auth nobody can be told apart.`, 'sources', name);
    const needsIssuer = source.oauth?.grant === 'token_exchange' || Object.keys(source.claims).length > 0;
    if (needsIssuer && !config.auth?.issuer)
      warn(`${name} uses the caller's token, but there is no auth.issuer to check one.`, 'sources', name);
  }
  const { approve, mutations } = config.tools;
  if (approve && usesRedis(config.cache) && config.secret.length === 0)
    warn('Without secret, an approval counts only on the replica that asked for it. Set secret.', 'tools', 'approve');
  if (approve && mutations === 'none')
    warn('tools.approve has no effect, as tools.mutations allows no write.', 'tools', 'approve');
  if (!config.tools.discovery && config.tools.defer.length > 0)
    warn('tools.defer has no effect, as there is no search to find the tools.', 'tools', 'defer');
  return problems;
}
